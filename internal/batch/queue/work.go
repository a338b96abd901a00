package queue

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/batch"
)

// A shift is the time that a worker spends on a queue.
type shift struct {
	*Queue
	worker *batch.Worker
	// limits are those of each task.
	limits batch.Limits
	// name is for people, who have to find the worker's log.
	name    string
	scratch string
}

// Work does the queue's tasks, up to width at once, until ctx is done. It keeps
// their parts in a directory under tempDir until they are uploaded.
func (q *Queue) Work(ctx context.Context, worker *batch.Worker, width int, tempDir string) error {
	scratch, release, err := claimScratch(tempDir)
	if err != nil {
		return fmt.Errorf("making a directory for the worker's files: %w", err)
	}
	defer release()
	host, _ := os.Hostname() // it is only a label
	s := &shift{
		Queue: q, worker: worker, name: fmt.Sprintf("worker %s:%d", host, os.Getpid()), scratch: scratch,
		limits: batch.Limits{Threads: max(worker.Limits.Threads/width, 1), Memory: worker.Limits.Memory / int64(width)},
	}
	hclog.FromContext(ctx).Info("waiting for tasks", "queue", q.name, "threads", s.limits.Threads, "memory", s.limits.Memory)
	// Submitters make the queue, since they know how many replicas it needs.
	for err = q.bind(ctx); err != nil; err = q.bind(ctx) {
		if ctx.Err() != nil {
			return nil
		} else if !errors.Is(err, errNoQueue) && !transient(err) {
			return err
		}
		pause(ctx, retryPause)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range width {
		group.Go(func() error { return s.pull(ctx) })
	}
	return group.Wait()
}

// pull asks for one task at a time, so that none waits behind a busy worker.
func (s *shift) pull(ctx context.Context) error {
	for ctx.Err() == nil {
		// A request that is lost with its server is not missed for long.
		asking, cancel := context.WithTimeout(ctx, requestTimeout)
		message, err := s.consumer.Next(jetstream.FetchContext(asking))
		cancel()
		switch {
		case err == nil:
			s.handle(ctx, message)
		case s.conn.IsClosed():
			return fmt.Errorf("the NATS server has closed the connection for good: %w", errors.Join(s.conn.LastError(), err))
		case !errors.Is(err, nats.ErrTimeout):
			hclog.FromContext(ctx).Debug("asking for a task", "error", err)
			pause(ctx, retryPause)
		}
	}
	return nil
}

// farewell is how long a worker that is told to stop spends on handing its task back.
const farewell = 500 * time.Millisecond

func (s *shift) handle(ctx context.Context, message jetstream.Msg) {
	a := newAttempt(s, message)
	name, _, job := splitKey(a.key)
	ctx = hclog.WithContext(ctx, hclog.FromContext(ctx), "batch", name, "job", job)
	err := a.run(ctx)
	if err != nil && ctx.Err() != nil {
		leaving, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
		defer cancel()
		err = a.handBack(leaving)
	}
	if err != nil {
		hclog.FromContext(ctx).Warn("the task is left for the server to deliver again", "error", err)
	}
}
