// Package ordered runs jobs on several goroutines and writes their output in
// the order of the jobs, in bounded memory: a job that gets far ahead of the
// one being written waits.
package ordered

import (
	"context"
	"io"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	// ChunkSize is the output passed on at a time. It stays in a core's cache.
	ChunkSize = 128 << 10
	// backlog is how many chunks a job may have waiting.
	backlog = 32
	// maxBatch bounds the items that a Source is asked for.
	maxBatch = 1024
)

// A Source returns the next job, or io.EOF after the last. A job should hold
// about size items, a number that Run adapts so that a job's output fits its
// backlog; a job that overflows it runs no faster than it is written.
type Source[J any] func(size int) (J, error)

// A Worker does jobs, one at a time.
type Worker[J any] func(ctx context.Context, job J, out *Output) error

// An Output takes what one job prints.
type Output struct {
	// Buf is output not yet passed on. Append to it, and call Spill often.
	Buf []byte

	done   <-chan struct{}
	chunks chan []byte
	spare  chan []byte
	total  int
	err    error // the job's, set before chunks is closed
}

// Spill passes Buf on if it has reached ChunkSize. It fails once the run has ended.
func (o *Output) Spill() error {
	if len(o.Buf) < ChunkSize {
		return nil
	}
	return o.pass(true)
}

// Write implements io.Writer.
func (o *Output) Write(p []byte) (int, error) {
	o.Buf = append(o.Buf, p...)
	return len(p), o.Spill()
}

func (o *Output) pass(more bool) error {
	o.total += len(o.Buf)
	select {
	case o.chunks <- o.Buf:
	case <-o.done:
		return context.Canceled
	}
	if o.Buf = nil; more {
		o.renew()
		o.Buf = slices.Grow(o.Buf, ChunkSize+ChunkSize/8) // cheaper than growing by steps
	}
	return nil
}

func (o *Output) renew() {
	select {
	case o.Buf = <-o.spare:
	default:
	}
}

type task[J any] struct {
	job  J
	size int
	out  *Output
}

type runner[J any] struct {
	tasks chan task[J]
	queue chan *Output // of the tasks, in order
	spare chan []byte
	size  atomic.Int64
}

// Run does the jobs of next on the given number of workers, and writes their
// output to w. It returns the first error in that order, after the output
// that precedes it. The workers have ended by then, but a call of next, which
// may be waiting for input, may not have.
func Run[J any](ctx context.Context, w io.Writer, threads int, next Source[J], newWorker func() Worker[J]) error {
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &runner[J]{tasks: make(chan task[J], threads), queue: make(chan *Output, 2*threads), spare: make(chan []byte, threads*backlog)}
	r.size.Store(1)
	for range threads {
		workers.Go(func() { r.work(ctx, newWorker()) })
	}
	go r.feed(ctx, next)
	for {
		out, ok := receive(ctx, r.queue)
		if !ok {
			return ctx.Err()
		}
		if err := r.drain(ctx, w, out); err != nil {
			return err
		}
	}
}

func (r *runner[J]) feed(ctx context.Context, next Source[J]) {
	defer close(r.queue)
	for {
		size := int(r.size.Load())
		job, err := next(size)
		if err == io.EOF { //nolint:errorlint // an error that wraps it means a truncated input
			return
		}
		out := &Output{done: ctx.Done(), chunks: make(chan []byte, backlog), spare: r.spare, err: err}
		if err != nil {
			close(out.chunks)
		}
		if !send(ctx, r.queue, out) || err != nil || !send(ctx, r.tasks, task[J]{job, size, out}) {
			return
		}
	}
}

func (r *runner[J]) work(ctx context.Context, worker Worker[J]) {
	for {
		t, ok := receive(ctx, r.tasks)
		if !ok {
			return
		}
		t.out.renew()
		t.out.err = worker(ctx, t.job, t.out)
		if err := t.out.pass(false); t.out.err == nil {
			t.out.err = err
		}
		close(t.out.chunks)
		fitting := t.size * (backlog * ChunkSize / 4) / (t.out.total + 1)
		r.size.Store(int64(max(1, min(fitting, 4*t.size, maxBatch))))
	}
}

func (r *runner[J]) drain(ctx context.Context, w io.Writer, out *Output) error {
	for {
		chunk, ok := receive(ctx, out.chunks)
		if err := ctx.Err(); err != nil {
			return err
		} else if !ok {
			return out.err
		}
		if len(chunk) > 0 {
			if _, err := w.Write(chunk); err != nil {
				return err
			}
		}
		select {
		case r.spare <- chunk[:0]:
		default:
		}
	}
}

func send[T any](ctx context.Context, c chan<- T, value T) bool {
	select {
	case c <- value:
		return true
	case <-ctx.Done():
		return false
	}
}

func receive[T any](ctx context.Context, c <-chan T) (value T, ok bool) {
	select {
	case value, ok = <-c:
	case <-ctx.Done():
	}
	return value, ok
}
