package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go/jetstream"
)

// watchPeriod is how long the submitter follows one watch. It then checks on the
// queue, and starts another.
const watchPeriod = 5 * time.Second

// collect waits until the record of each task says that it is done or has failed.
// Parts are fetched as they come, so after the last only the joining is left.
func (s *submission) collect(ctx context.Context) error {
	// A watch begins with every record, which takes its time in a large batch.
	limit := watchPeriod + time.Duration(len(s.waiting))*time.Millisecond
	var before queueState
	for len(s.waiting) > 0 {
		var failure error
		err := s.watch(ctx, s.batch.Name+".>", limit, func(entry jetstream.KeyValueEntry) bool {
			failure = s.observe(ctx, entry)
			return failure == nil && len(s.waiting) > 0
		})
		// A watch ends without an error only when the function above has ended it.
		if failure != nil || err == nil {
			return failure
		}
		hclog.FromContext(ctx).Debug("the watch has ended", "error", err)
		pause(ctx, retryPause)
		before, err = s.checkQueue(ctx, before)
		if err != nil {
			return err
		}
	}
	return nil
}

// A queueState is what a check of the queue found.
type queueState struct {
	// empty says that no task is queued or with a worker.
	empty bool
	// unserved says that tasks are queued, and no worker has or asks for one.
	unserved bool
}

// checkQueue looks for what a watch does not show: a purged batch, lost tasks
// and absent workers. It is given what the check before it found.
func (s *submission) checkQueue(ctx context.Context, before queueState) (queueState, error) {
	record, _, err := get[batchRecord](ctx, s.Queue, batchKey(s.batch.Name))
	if err := cmp.Or(err, s.reasonToEnd(record)); err != nil {
		return before, err
	}
	info, err := s.consumerInfo(ctx)
	if err != nil {
		return before, err
	}
	now := queueState{
		empty:    info.NumPending == 0 && info.NumAckPending == 0,
		unserved: info.NumPending > 0 && info.NumAckPending == 0 && info.NumWaiting == 0,
	}
	if now.unserved && !before.unserved {
		hclog.FromContext(ctx).Warn("no worker is taking tasks; start gidx-pipe worker with the same --nats and --queue", "queued", info.NumPending)
	}
	// One empty queue proves nothing: the watch may not have shown the last results yet.
	if now.empty && before.empty {
		err = s.failLostTasks(ctx)
	}
	return now, err
}

// reasonToEnd returns an error if the batch was cancelled or has another run.
func (s *submission) reasonToEnd(record batchRecord) error {
	switch {
	case record.Phase == "" || record.Phase == cancelled:
		return ErrCancelled
	case record.Run != s.run:
		return errSuperseded
	}
	return nil
}

// observe acts on a record that the watch shows, unless an earlier run wrote it.
func (s *submission) observe(ctx context.Context, entry jetstream.KeyValueEntry) error {
	if entry == nil {
		return nil
	}
	if entry.Key() == batchKey(s.batch.Name) && entry.Revision() > s.since {
		record, err := decode[batchRecord](entry)
		return cmp.Or(err, s.reasonToEnd(record))
	}
	if part := s.waiting[entry.Key()]; part == nil || entry.Revision() < part.since {
		return nil
	}
	record, err := decode[taskRecord](entry)
	if err != nil || record.Phase.open() {
		return err
	}
	return s.finishTask(ctx, entry.Key(), record)
}

// failLostTasks fails the tasks that are open although the queue is empty. Either
// all their deliveries went to workers that died, or someone purged the stream.
func (s *submission) failLostTasks(ctx context.Context) error {
	for key, part := range s.waiting {
		record, err := change(ctx, s.Queue, key, func(r *taskRecord) bool {
			if r.Phase == done || r.Phase == failed {
				return false
			}
			r.Phase, r.Number, r.Cause = failed, part.Number, "it has left the queue, and no worker reported on it; run the batch again"
			return true
		})
		if err == nil {
			err = s.finishTask(ctx, key, record)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// finishTask fetches the part of a task that is done, and records its outcome.
// If the part cannot be fetched, the task is queued again, but only once.
func (s *submission) finishTask(ctx context.Context, key string, record taskRecord) error {
	part := s.waiting[key]
	var failure error
	switch {
	case part.Exists(): // another run with this work directory was quicker
	case record.Phase != done:
		failure = errors.New(record.Cause)
	default:
		failure = part.Receive(ctx, func(path string) error { return s.fetch(ctx, key, record.Part, path) })
		if failure == nil {
			failure = part.SaveUnread(record.Unread)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if failure != nil {
			failure = fmt.Errorf("fetching the part that %s built: %w", record.Worker, failure)
			part.unusable++
			if part.unusable == 1 {
				hclog.FromContext(part.Context(ctx)).Warn("the task runs again", "error", failure)
				return s.queueAnew(ctx, key, record)
			}
		}
	}
	for _, warning := range record.Warnings {
		hclog.FromContext(part.Context(ctx)).Warn(warning)
	}
	delete(s.waiting, key)
	last := part.Finish(ctx, failure)
	// Freeing comes before any write, for which there may be no room. It takes in
	// the uploads of this task that killed workers left unfinished.
	if err := s.removeMessages(ctx, s.objects, s.chunks(key, partObject, ">")); err != nil {
		return err
	}
	if last {
		if err := s.report(ctx, part.Job); err != nil {
			return err
		}
	}
	_, err := change(ctx, s.Queue, key, func(r *taskRecord) bool {
		same := r.Part.exists() && r.Part == record.Part
		r.Part = object{}
		return same
	})
	return err
}

// fetch downloads the part of the task at key into a file.
func (s *submission) fetch(ctx context.Context, key string, part object, path string) error {
	if !part.exists() {
		return errors.New("a run with another work directory has taken it")
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(s.download(ctx, key, part, file), file.Close())
}
