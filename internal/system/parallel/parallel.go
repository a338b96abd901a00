// Package parallel shares work among goroutines.
package parallel

import (
	"context"
	"iter"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Do does tasks, in any order, on up to so many threads, and returns the first
// error. It starts no task after one has failed. Each thread has a number below
// threads. The caller is thread 0, so that it never waits for another to wake when
// the tasks are short. A runtime error in another thread, or a fault in a mapped file, is
// raised again in the caller, whose guard may expect it.
func Do(threads, tasks int, do func(thread, task int) error) error {
	var (
		next    atomic.Int64
		failure atomic.Pointer[error]
		fault   atomic.Pointer[runtime.Error]
		others  sync.WaitGroup
	)
	work := func(thread int) {
		for task := int(next.Add(1)) - 1; task < tasks && failure.Load() == nil; task = int(next.Add(1)) - 1 {
			if err := do(thread, task); err != nil {
				failure.CompareAndSwap(nil, new(err))
			}
		}
	}
	defer others.Wait() // even in a panic, what they read must outlive them
	for thread := 1; thread < min(threads, tasks); thread++ {
		others.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					err, ok := cause.(runtime.Error)
					if !ok {
						panic(cause)
					}
					next.Store(int64(tasks))
					fault.Store(&err)
				}
			}()
			debug.SetPanicOnFault(true)
			work(thread)
		})
	}
	work(0)
	others.Wait()
	if err := fault.Load(); err != nil {
		panic(*err)
	}
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Backlog is how many chunks a [Job] may have sent that have not been received.
const Backlog = 32

// A Job sends its results in chunks. Send waits while the job's backlog is full,
// and fails once the results are no longer wanted.
type Job[C any] func(ctx context.Context, thread int, send func(C) error) error

// A started is a job with the channel for its chunks.
type started[C any] struct {
	job    Job[C]
	chunks chan C
	err    error // the job's, set before chunks is closed
}

// InOrder does jobs on so many threads, and passes their chunks to receive, on the
// caller's goroutine and in the order of the jobs. It returns the first error in that
// order. The threads have ended by then, but the iterator, which may be waiting for
// input, may not have.
func InOrder[C any](ctx context.Context, threads int, jobs iter.Seq[Job[C]], receive func(C) error) error {
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	// Each job goes into both queues: one for the threads, and one that keeps the order.
	waiting, inOrder := make(chan *started[C], threads), make(chan *started[C], 2*threads)
	go func() {
		defer close(inOrder)
		for job := range jobs {
			s := &started[C]{job: job, chunks: make(chan C, Backlog)}
			if send(ctx, inOrder, s) != nil || send(ctx, waiting, s) != nil {
				return
			}
		}
	}()
	for thread := range threads {
		workers.Go(func() {
			for s := range until(ctx, waiting) {
				s.err = s.job(ctx, thread, func(chunk C) error { return send(ctx, s.chunks, chunk) })
				close(s.chunks)
			}
		})
	}
	for s := range until(ctx, inOrder) {
		for chunk := range until(ctx, s.chunks) {
			if err := receive(chunk); err != nil {
				return err
			}
		}
		if ctx.Err() == nil && s.err != nil {
			return s.err
		}
	}
	return ctx.Err()
}

func send[T any](ctx context.Context, to chan<- T, value T) error {
	select {
	case to <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// until yields the values of a channel until it is closed or the context is done.
func until[T any](ctx context.Context, from <-chan T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for ctx.Err() == nil {
			select {
			case value, open := <-from:
				if !open || !yield(value) {
					return
				}
			case <-ctx.Done():
			}
		}
	}
}
