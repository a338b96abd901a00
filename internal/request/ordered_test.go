package request

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"testing"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

func upTo(n int, last error) taskSource[int] {
	i := -1
	return func(int) (int, error) {
		if i++; i == n {
			return 0, last
		}
		return i, nil
	}
}

func noNames() *catalog.Catalog { return nil }

// textOf is empty for some jobs, and many chunks long for others.
func textOf(job int) []byte {
	return bytes.Repeat([]byte{byte(job)}, []int{0, 7, chunkSize, 3, (parallel.Backlog + 2) * chunkSize, 1, 9}[job%7])
}

func TestOutputAndErrorsComeInOrder(t *testing.T) {
	failure := fmt.Errorf("truncated: %w", io.EOF)
	for _, c := range []struct {
		threads, failingJob, printed int
		last, want                   error
	}{{1, -1, 20, io.EOF, nil}, {5, -1, 20, io.EOF, nil}, {3, -1, 20, failure, failure}, {3, 12, 13, io.EOF, failure}} {
		var got, want bytes.Buffer
		for job := range c.printed {
			want.Write(textOf(job))
		}
		err := printInOrder(t.Context(), Output{Writer: &got, Threads: c.threads}, noNames, upTo(20, c.last), func(_ context.Context, job int, e *Encoder) error {
			for text := bytes.NewBuffer(textOf(job)); text.Len() > 0; {
				if _, err := (spillingWriter{e}).Write(text.Next(50000)); err != nil {
					return err
				}
			}
			if job == c.failingJob {
				return failure
			}
			return nil
		})
		if !errors.Is(err, c.want) || !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Errorf("%+v: %d bytes and %v, want %d bytes", c, got.Len(), err, want.Len())
		}
	}
}

func TestEndlessJobsStopWithTheWriter(t *testing.T) {
	const threads = 3
	reader, writer := io.Pipe()
	_ = reader.Close()
	var chunks atomic.Int64
	err := printInOrder(t.Context(), Output{Writer: writer, Threads: threads}, noNames, upTo(-1, nil), func(_ context.Context, _ int, e *Encoder) (err error) {
		for err == nil {
			chunks.Add(1)
			_, err = (spillingWriter{e}).Write(make([]byte, chunkSize))
		}
		return err
	})
	if !errors.Is(err, io.ErrClosedPipe) || chunks.Load() > 3*threads*parallel.Backlog {
		t.Errorf("%v after %d chunks", err, chunks.Load())
	}
}

func TestCancellationDoesNotWaitForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := printInOrder(ctx, Output{Writer: io.Discard, Threads: 2}, noNames, func(int) (int, error) {
		cancel()
		<-t.Context().Done()
		return 0, io.EOF
	}, nil)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
