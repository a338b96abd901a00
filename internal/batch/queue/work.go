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

// A runner is a worker on a queue, with what all of its attempts share.
type runner struct {
	*Queue
	worker *batch.Worker
	// limits are those of each task.
	limits batch.Limits
	// name appears in failures, so that a person can find the worker's log.
	name string
	// scratch is the directory that holds parts until they are uploaded.
	scratch string
}

// Work does the queue's tasks, as many at once as parallel says, until ctx is done. It keeps
// their parts in a directory under tempDir until they are uploaded.
func (q *Queue) Work(ctx context.Context, worker *batch.Worker, parallel int, tempDir string) error {
	scratch, release, err := claimScratch(tempDir)
	if err != nil {
		return fmt.Errorf("making a directory for the worker's files: %w", err)
	}
	defer release()
	host, _ := os.Hostname() // it is only a label
	s := &runner{
		Queue: q, worker: worker, name: fmt.Sprintf("worker %s:%d", host, os.Getpid()), scratch: scratch,
		limits: batch.Limits{Threads: max(worker.Limits.Threads/parallel, 1), Memory: worker.Limits.Memory / int64(parallel)},
	}
	hclog.FromContext(ctx).Info("waiting for tasks", "queue", q.name, "threads", s.limits.Threads, "memory", s.limits.Memory)
	// Wait for a submitter to make the queue: only it knows the number of replicas.
	for err = q.bind(ctx); err != nil; err = q.bind(ctx) {
		if ctx.Err() != nil {
			return nil
		} else if !errors.Is(err, errNoQueue) && !isTransient(err) {
			return err
		}
		pause(ctx, retryPause)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range parallel {
		group.Go(func() error { return s.pull(ctx) })
	}
	return group.Wait()
}

// pull asks for one task at a time, so that none waits behind a busy worker.
func (s *runner) pull(ctx context.Context) error {
	for ctx.Err() == nil {
		// If the server fails, the request is lost, so each has a short deadline.
		request, cancel := context.WithTimeout(ctx, requestTimeout)
		message, err := s.consumer.Next(jetstream.FetchContext(request))
		cancel()
		switch {
		case err == nil:
			s.handle(ctx, message)
		case s.conn.IsClosed():
			return fmt.Errorf("the NATS server has closed the connection for good: %w", errors.Join(s.conn.LastError(), err))
		case !errors.Is(err, nats.ErrTimeout):
			hclog.FromContext(ctx).Debug("request for a task", "error", err)
			pause(ctx, retryPause)
		}
	}
	return nil
}

// handBackTime is how long a worker that is told to stop spends on handing its task back.
const handBackTime = 500 * time.Millisecond

// handle makes one attempt, and hands the task back if the worker is stopped.
func (s *runner) handle(ctx context.Context, message jetstream.Msg) {
	a := newAttempt(s, message)
	name, _, job := splitKey(a.key)
	ctx = hclog.WithContext(ctx, hclog.FromContext(ctx), "batch", name, "job", job)
	err := a.run(ctx)
	if err != nil && ctx.Err() != nil {
		leaving, cancel := context.WithTimeout(context.WithoutCancel(ctx), handBackTime)
		defer cancel()
		err = a.handBack(leaving)
	}
	if err != nil {
		hclog.FromContext(ctx).Warn("the task is left for the server to deliver again", "error", err)
	}
}
