package request

// This file runs tasks on several goroutines and writes their rows in the order of the
// tasks, in bounded memory: a task that gets far ahead of the one being written waits.

import (
	"cmp"
	"context"
	"io"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

const (
	// chunkSize is the output passed on at a time. It stays in a core's cache.
	chunkSize = 128 << 10
	// maxBatch bounds the items that a taskSource is asked for.
	maxBatch = 1024
)

// A taskSource returns the input of the next task, or io.EOF after the last. That
// should hold about size items, a number that is adapted so that a task's output fits
// its backlog; a task that overflows it runs no faster than it is written.
type taskSource[T any] func(size int) (T, error)

// A taskFunc adds the rows for a task's input to an Encoder.
type taskFunc[T any] func(ctx context.Context, input T, e *Encoder) error

// printInOrder does the tasks of next on the threads of out, each of which gets a
// catalog from names. It returns the first error in the order of the tasks, after the
// rows that precede it. The threads have ended by then, but a call of next, which may
// be waiting for input, may not have.
func printInOrder[T any](ctx context.Context, out Output, names func() *catalog.Catalog, next taskSource[T], do taskFunc[T]) error {
	p := &printer{encoders: make([]Encoder, out.Threads), spare: make(chan []byte, out.Threads*parallel.Backlog)}
	for i := range p.encoders {
		p.encoders[i] = Encoder{style: out.Style, names: names(), passSize: chunkSize}
	}
	p.size.Store(1)
	jobs := func(yield func(parallel.Job[[]byte]) bool) {
		for {
			size := int(p.size.Load())
			input, err := next(size)
			if err == io.EOF { //nolint:errorlint // an error that wraps it means a truncated input
				return
			} else if err != nil {
				yield(func(context.Context, int, func([]byte) error) error { return err })
				return
			}
			if !yield(p.job(size, func(ctx context.Context, e *Encoder) error { return do(ctx, input, e) })) {
				return
			}
		}
	}
	return parallel.InOrder(ctx, out.Threads, jobs, func(chunk []byte) error {
		_, err := out.Writer.Write(chunk)
		select {
		case p.spare <- chunk[:0]:
		default:
		}
		return err
	})
}

// A printer is what the threads of printInOrder share.
type printer struct {
	encoders []Encoder    // by thread
	spare    chan []byte  // chunks that have been written
	size     atomic.Int64 // of the next task
}

// job returns the job that sends the rows of a task of some size, and then sets the
// size of later tasks by how much those were.
func (p *printer) job(size int, encode func(context.Context, *Encoder) error) parallel.Job[[]byte] {
	return func(ctx context.Context, thread int, send func([]byte) error) error {
		e, total := &p.encoders[thread], 0
		e.pass = func(full []byte) ([]byte, error) {
			total += len(full)
			if err := send(full); err != nil {
				return nil, err
			}
			select {
			case chunk := <-p.spare:
				return chunk, nil
			default:
				return make([]byte, 0, min(len(full), chunkSize)*9/8), nil // cheaper than growing by steps
			}
		}
		err := cmp.Or(encode(ctx, e), e.Flush())
		fitting := size * (parallel.Backlog * chunkSize / 4) / (total + 1)
		p.size.Store(int64(max(1, min(fitting, 4*size, maxBatch))))
		return err
	}
}
