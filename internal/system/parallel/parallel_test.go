package parallel

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
)

func TestDoDoesEachTaskOnceAndStopsAtAFailure(t *testing.T) {
	failure := errors.New("task 50 fails")
	for threads := 1; threads <= 4; threads++ {
		done, busy := make([]int, 100), make([]atomic.Bool, threads)
		err := Do(threads, len(done), func(thread, task int) error {
			if busy[thread].Swap(true) {
				t.Errorf("two goroutines are thread %d", thread)
			}
			defer busy[thread].Store(false)
			done[task]++
			return nil
		})
		if err != nil || !slices.Equal(done, slices.Repeat([]int{1}, 100)) {
			t.Errorf("%d threads: the tasks were done %v times, with %v", threads, done, err)
		}
		err = Do(threads, 1<<60, func(_, task int) error {
			if task == 50 {
				return failure
			}
			return nil
		})
		if !errors.Is(err, failure) {
			t.Errorf("%d threads: got %v", threads, err)
		}
	}
}

// endless yields jobs that together send 0, 1, 2 and so on. Some send nothing, and some
// more than their backlog. The one that would send a number from failAt on fails.
func endless(failAt int, failure error) func(func(Job[int]) bool) {
	return func(yield func(Job[int]) bool) {
		for job, next := 0, 0; ; job++ {
			from, to := next, next+job%4*Backlog/2
			next = to
			if !yield(func(_ context.Context, _ int, send func(int) error) error {
				for n := from; n < to; n++ {
					if n >= failAt {
						return failure
					}
					if err := send(n); err != nil {
						return err
					}
				}
				return nil
			}) {
				return
			}
		}
	}
}

func TestInOrderGivesAllThatPrecedesTheFirstError(t *testing.T) {
	ofJob, ofReceiver := errors.New("a job fails"), errors.New("the receiver fails")
	for threads := 1; threads <= 4; threads++ {
		for _, want := range []error{ofJob, ofReceiver, context.Canceled} {
			ctx, cancel := context.WithCancel(t.Context())
			next := 0
			err := InOrder(ctx, threads, endless(1000, ofJob), func(n int) error {
				if n != next {
					t.Errorf("got %d in place of %d", n, next)
				}
				if next++; next == 1000 && errors.Is(want, ofReceiver) {
					return want
				} else if next == 1000 && errors.Is(want, context.Canceled) {
					cancel()
				}
				return nil
			})
			if cancel(); !errors.Is(err, want) || next != 1000 {
				t.Errorf("%d threads: got %v after %d chunks, want %v", threads, err, next, want)
			}
		}
	}
}
