package queue

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/batch"
)

// ErrCancelled ends a run whose batch was cancelled.
var ErrCancelled = errors.New("the batch was cancelled")

var errSuperseded = errors.New("another run of the batch has taken over")

// A submission is a run of a batch on a queue. It keeps nothing that is not on
// the server or in the work directory, so the next run can take over from it.
type submission struct {
	*Queue
	batch *batch.Batch
	// waiting has the parts that are not settled, by the keys of their records.
	waiting map[string]*awaited
	run     string
	// since is the revision of this run's batchRecord.
	since uint64
	// resumed says that the last run was still going, and its tasks with it.
	resumed bool
}

type awaited struct {
	*batch.Part
	// since is the revision before which a record is of an earlier run.
	since uint64
	// unusable counts the results that could not be fetched.
	unusable int
}

// Submit has workers build the pending parts of a planned batch, and settles
// each. Tasks that an earlier run left on the queue are taken over. If it
// returns early, the workers go on.
func (q *Queue) Submit(ctx context.Context, b *batch.Batch, settings Settings) error {
	if err := q.create(ctx, settings); err != nil {
		return err
	}
	s := &submission{Queue: q, batch: b, run: rand.Text(), waiting: map[string]*awaited{}}
	for _, j := range b.Jobs {
		for _, p := range j.Pending {
			s.waiting[taskKey(b.Name, p)] = &awaited{Part: p}
		}
	}
	for _, step := range []func(context.Context) error{s.open, s.enqueueAll, s.collect, s.close} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// open claims the batch's name, and replaces what earlier runs recorded.
func (s *submission) open(ctx context.Context) error {
	name := s.batch.Name
	old, _, err := get[batchRecord](ctx, s.Queue, batchKey(name))
	if err != nil {
		return err
	}
	if s.resumed = old.Phase == running; s.resumed && old.File != s.batch.File {
		return fmt.Errorf("the queue has an unfinished batch named %s, from %s; set batch.name to another name, or cancel that one", name, old.File)
	}
	if s.since, err = s.put(ctx, batchKey(name), batchRecord{running, s.batch.File, s.run}); err != nil {
		return err
	}
	if err := s.withdrawStale(ctx); err != nil {
		return err
	}
	for _, j := range s.batch.Jobs {
		if err := s.report(ctx, j); err != nil {
			return err
		}
	}
	return nil
}

// withdrawStale removes the jobs and tasks that this run does not wait for. A
// worker gives up a task whose record is gone.
func (s *submission) withdrawStale(ctx context.Context) error {
	name, waited := s.batch.Name, false
	entries, err := s.snapshot(ctx, name+".task.>")
	if err != nil {
		return err
	}
	var stale []string
	for _, entry := range entries {
		if s.waiting[entry.Key()] != nil {
			waited = true
			continue
		}
		stale = append(stale, entry.Key())
		record, _ := decode[taskRecord](entry) // if it is damaged, its objects are swept later
		if err := s.remove(ctx, record.Task, record.Part); err != nil {
			return err
		}
	}
	if !waited {
		stale = []string{name + ".task.>"}
	}
	for _, key := range stale {
		if err := errors.Join(s.purge(ctx, s.tasksName(), s.subject(key)), s.forget(ctx, key)); err != nil {
			return err
		}
	}
	return s.forget(ctx, jobKey(name, "*"))
}

// report records a job's outcome for batch status.
func (s *submission) report(ctx context.Context, j *batch.Job) error {
	const maxFailures = 20 // so that the record fits a message
	outcome := j.Outcome()
	outcome.Failures = outcome.Failures[:min(len(outcome.Failures), maxFailures)]
	for i := range outcome.Failures {
		outcome.Failures[i].Cause = shorten(outcome.Failures[i].Cause)
	}
	_, err := s.put(ctx, jobKey(s.batch.Name, j.Name), outcome)
	return err
}

func (s *submission) enqueueAll(ctx context.Context) error {
	adopted := 0
	for _, j := range s.batch.Jobs {
		for _, p := range j.Pending {
			key := taskKey(s.batch.Name, p)
			record, revision, err := get[taskRecord](ctx, s.Queue, key)
			switch s.waiting[key].since = revision; {
			case err != nil:
			case record.Phase.open() && s.resumed:
				adopted++
				err = s.enqueue(ctx, key, true) // the last run may have died just before
			case record.Part != "":
				adopted++
			default:
				err = s.offer(ctx, key, record)
			}
			if err != nil {
				return fmt.Errorf("submitting task %d of job %s: %w", p.Number, j.Name, err)
			}
		}
	}
	hclog.FromContext(ctx).Info("submitted", "batch", s.batch.Name, "tasks", len(s.waiting), "reattached", adopted)
	return nil
}

// offer puts a task on the queue anew, in the place of its old record if any.
func (s *submission) offer(ctx context.Context, key string, old taskRecord) error {
	part := s.waiting[key]
	if old.Phase != "" { // a message whose deliveries are used up stays in the stream
		if err := errors.Join(s.purge(ctx, s.tasksName(), s.subject(key)), s.remove(ctx, old.Task, old.Part)); err != nil {
			return err
		}
	}
	data, err := json.Marshal(part.Task)
	if err != nil {
		return err
	}
	object, err := s.upload(ctx, key, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return err
	}
	if part.since, err = s.put(ctx, key, taskRecord{Phase: queued, Number: part.Number, Task: object}); err != nil {
		return err
	}
	return s.enqueue(ctx, key, true)
}

// close leaves the records, for batch status, and nothing else.
func (s *submission) close(ctx context.Context) error {
	record, err := change(ctx, s.Queue, batchKey(s.batch.Name), func(r *batchRecord) bool {
		r.Phase = done
		return r.Run == s.run
	})
	if err != nil || record.Run != s.run {
		return err
	}
	if err := s.sweep(ctx, s.batch.Name); err != nil && ctx.Err() == nil {
		hclog.FromContext(ctx).Warn("some of the batch's objects stay on the server", "error", err)
	}
	return nil
}
