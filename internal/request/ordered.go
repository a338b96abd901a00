package request

// This file runs tasks on several goroutines and writes their rows in the order of the
// tasks, in bounded memory: a task that gets far ahead of the one being written waits.

import (
	"context"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
)

const (
	// chunkSize is the output passed on at a time. It stays in a core's cache.
	chunkSize = 128 << 10
	// backlog is how many chunks a task may have waiting.
	backlog = 32
	// maxBatch bounds the items that a taskSource is asked for.
	maxBatch = 1024
)

// A taskSource returns the input of the next task, or io.EOF after the last. That
// should hold about size items, a number that is adapted so that a task's output fits
// its backlog; a task that overflows it runs no faster than it is written.
type taskSource[T any] func(size int) (T, error)

// A taskFunc adds the rows for a task's input to an Encoder.
type taskFunc[T any] func(ctx context.Context, input T, e *Encoder) error

type task[T any] struct {
	input  T
	size   int
	chunks chan []byte
	err    error // set before chunks is closed
}

type runner[T any] struct {
	todo  chan *task[T] // for the workers
	queue chan *task[T] // for the writer, in order
	spare chan []byte
	size  atomic.Int64
}

// printInOrder does the tasks of next on the threads of out, each of which gets a
// catalog from names. It returns the first error in the order of the tasks, after the
// rows that precede it. The workers have ended by then, but a call of next, which may
// be waiting for input, may not have.
func printInOrder[T any](ctx context.Context, out Output, names func() *catalog.Catalog, next taskSource[T], do taskFunc[T]) error {
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &runner[T]{
		todo: make(chan *task[T], out.Threads), queue: make(chan *task[T], 2*out.Threads), spare: make(chan []byte, out.Threads*backlog),
	}
	r.size.Store(1)
	for range out.Threads {
		workers.Go(func() { r.work(ctx, &Encoder{style: out.Style, names: names(), passSize: chunkSize}, do) })
	}
	go r.feed(ctx, next)
	for {
		t, ok := receive(ctx, r.queue)
		if !ok {
			return ctx.Err()
		}
		if err := r.drain(ctx, out.Writer, t); err != nil {
			return err
		}
	}
}

func (r *runner[T]) feed(ctx context.Context, next taskSource[T]) {
	defer close(r.queue)
	for {
		size := int(r.size.Load())
		input, err := next(size)
		if err == io.EOF { //nolint:errorlint // an error that wraps it means a truncated input
			return
		}
		t := &task[T]{input, size, make(chan []byte, backlog), err}
		if err != nil {
			close(t.chunks)
		}
		if !send(ctx, r.queue, t) || err != nil || !send(ctx, r.todo, t) {
			return
		}
	}
}

func (r *runner[T]) work(ctx context.Context, e *Encoder, do taskFunc[T]) {
	for {
		t, ok := receive(ctx, r.todo)
		if !ok {
			return
		}
		total := 0
		e.buf = r.spareChunk()
		e.pass = func(full []byte) ([]byte, error) {
			if total += len(full); !send(ctx, t.chunks, full) {
				return nil, ctx.Err()
			}
			return slices.Grow(r.spareChunk(), chunkSize+chunkSize/8), nil // cheaper than growing by steps
		}
		t.err = do(ctx, t.input, e)
		total += len(e.buf)
		send(ctx, t.chunks, e.buf) // if ctx is done, the writer sees that itself
		close(t.chunks)
		fitting := t.size * (backlog * chunkSize / 4) / (total + 1)
		r.size.Store(int64(max(1, min(fitting, 4*t.size, maxBatch))))
	}
}

// spareChunk returns an empty chunk that has been written, or nil.
func (r *runner[T]) spareChunk() []byte {
	select {
	case chunk := <-r.spare:
		return chunk
	default:
		return nil
	}
}

func (r *runner[T]) drain(ctx context.Context, w io.Writer, t *task[T]) error {
	for {
		chunk, ok := receive(ctx, t.chunks)
		if err := ctx.Err(); err != nil {
			return err
		} else if !ok {
			return t.err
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
