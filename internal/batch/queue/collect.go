package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go/jetstream"
)

// round is how long the submitter follows one watch before it looks at the queue
// and starts another.
const round = 5 * time.Second

// collect settles each part when its record says that it is done or has failed.
// Parts are fetched as they come, so after the last only the joining is left.
func (s *submission) collect(ctx context.Context) error {
	// A watch begins with every record, which takes its time in a large batch.
	limit := round + time.Duration(len(s.waiting))*time.Millisecond
	for wasEmpty, wasUnserved := false, false; len(s.waiting) > 0; {
		var fault error
		err := s.watch(ctx, s.batch.Name+".>", limit, func(entry jetstream.KeyValueEntry) bool {
			fault = s.notice(ctx, entry)
			return fault == nil && len(s.waiting) > 0
		})
		if fault != nil || err == nil {
			return fault
		}
		hclog.FromContext(ctx).Debug("the watch has ended", "error", err)
		pause(ctx, retryPause)
		record, _, err := get[batchRecord](ctx, s.Queue, batchKey(s.batch.Name))
		if err = cmp.Or(err, s.standing(record)); err != nil {
			return err
		}
		info, err := s.consumerInfo(ctx)
		if err != nil {
			return err
		}
		empty := info.NumPending == 0 && info.NumAckPending == 0
		unserved := !empty && info.NumWaiting == 0 && info.NumAckPending == 0
		if empty && wasEmpty {
			if err := s.writeOff(ctx); err != nil {
				return err
			}
		} else if unserved && !wasUnserved {
			hclog.FromContext(ctx).Warn("no worker is taking tasks; start gidx-pipe worker with the same --nats and --queue", "queued", info.NumPending)
		}
		wasEmpty, wasUnserved = empty, unserved
	}
	return nil
}

// standing says why this run has to end, if it has.
func (s *submission) standing(record batchRecord) error {
	switch {
	case record.Phase == "" || record.Phase == cancelled:
		return ErrCancelled
	case record.Run != s.run:
		return errSuperseded
	}
	return nil
}

func (s *submission) notice(ctx context.Context, entry jetstream.KeyValueEntry) error {
	if entry == nil {
		return nil
	}
	if entry.Key() == batchKey(s.batch.Name) && entry.Revision() > s.since {
		record, err := decode[batchRecord](entry)
		return cmp.Or(err, s.standing(record))
	}
	if part := s.waiting[entry.Key()]; part == nil || entry.Revision() < part.since {
		return nil
	}
	record, err := decode[taskRecord](entry)
	if err != nil || record.Phase.open() {
		return err
	}
	return s.conclude(ctx, entry.Key(), record)
}

// writeOff fails the tasks that are open although the queue has been empty for
// a round. Even their extra delivery was lost, or someone purged them.
func (s *submission) writeOff(ctx context.Context) error {
	for key, part := range s.waiting {
		record, err := change(ctx, s.Queue, key, func(r *taskRecord) bool {
			if r.Phase == done || r.Phase == failed {
				return false
			}
			r.Phase, r.Number, r.Cause = failed, part.Number, "it has left the queue, and no worker reported on it; run the batch again"
			return true
		})
		if err == nil {
			err = s.conclude(ctx, key, record)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// conclude settles a part whose task is done or has failed, unless its result
// is of no use and it can be tried once more.
func (s *submission) conclude(ctx context.Context, key string, record taskRecord) error {
	part := s.waiting[key]
	var failure error
	switch {
	case part.Exists(): // another run with this work directory was quicker
	case record.Phase != done:
		failure = errors.New(record.Cause)
	default:
		failure = part.Receive(ctx, func(path string) error { return s.fetch(ctx, record.Part, path) })
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if failure != nil {
			failure = fmt.Errorf("fetching the part that %s built: %w", record.Worker, failure)
			if part.unusable++; part.unusable == 1 {
				hclog.FromContext(part.Context(ctx)).Warn("the task runs again", "error", failure)
				return s.offer(ctx, key, record)
			}
		}
	}
	for _, warning := range record.Warnings {
		hclog.FromContext(part.Context(ctx)).Warn(warning)
	}
	delete(s.waiting, key)
	if part.Settle(ctx, failure) {
		if err := s.report(ctx, part.Job); err != nil {
			return err
		}
	}
	// The server holds a part no longer than it must.
	if _, err := change(ctx, s.Queue, key, func(r *taskRecord) bool {
		same := r.Part == record.Part && r.Part != ""
		r.Part = ""
		return same
	}); err != nil {
		return err
	}
	return s.remove(ctx, record.Part)
}

func (s *submission) fetch(ctx context.Context, object, path string) error {
	if object == "" {
		return errors.New("a run with another work directory has taken it")
	}
	return s.download(ctx, object, math.MaxInt64/2, func(content io.Reader) error {
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		_, err = io.Copy(file, content)
		return errors.Join(err, file.Close())
	})
}
