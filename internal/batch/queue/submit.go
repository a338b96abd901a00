package queue

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/batch"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// ErrCancelled ends a run whose batch was cancelled.
var ErrCancelled = errors.New("the batch was cancelled")

var errSuperseded = errors.New("another run of the batch has taken over")

// A submission is a run of a batch on a queue. It keeps nothing that is not on
// the server or in the work directory, so the next run can take over from it.
type submission struct {
	*Queue
	batch *batch.Batch
	// waiting has the parts that have no outcome yet, by the keys of their records.
	waiting map[string]*pendingPart
	// run is the random name under which this run holds the batch.
	run string
	// since is the revision of this run's batchRecord.
	since uint64
	// resumed says that the last run was still going, and its tasks with it.
	resumed bool
}

// A pendingPart is a part whose task has not ended, as far as this run has seen.
type pendingPart struct {
	*batch.Part
	// since is the revision before which a record is of an earlier run.
	since uint64
	// unusable counts the results that could not be fetched.
	unusable int
}

// Submit has workers build the pending parts of a planned batch, and records
// the outcome of each. Tasks that an earlier run left on the queue are taken over. If it
// returns early, the workers go on.
func (q *Queue) Submit(ctx context.Context, b *batch.Batch, settings Settings) error {
	if err := q.create(ctx, settings); err != nil {
		return err
	}
	s := &submission{Queue: q, batch: b, run: randomID(), waiting: map[string]*pendingPart{}}
	for _, j := range b.Jobs {
		for _, p := range j.Pending {
			s.waiting[taskKey(b.Name, p)] = &pendingPart{Part: p}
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
	name, file := s.batch.Name, safetext.Field(s.batch.File) // JSON holds only UTF-8
	old, _, err := get[batchRecord](ctx, s.Queue, batchKey(name))
	if err != nil {
		return err
	}
	s.resumed = old.Phase == running
	if s.resumed && old.File != file {
		return fmt.Errorf("the queue has an unfinished batch named %s, from %s; set batch.name to another name, or cancel that one", name, old.File)
	}
	s.since, err = s.put(ctx, batchKey(name), batchRecord{running, file, s.run})
	if err != nil {
		return err
	}
	if err := s.removeStale(ctx); err != nil {
		return err
	}
	for _, j := range s.batch.Jobs {
		if err := s.report(ctx, j); err != nil {
			return err
		}
	}
	return nil
}

// removeStale removes the jobs and tasks that this run does not wait for. A
// worker gives up a task whose record is gone.
func (s *submission) removeStale(ctx context.Context) error {
	name := s.batch.Name
	entries, err := s.snapshot(ctx, name+".task.>")
	if err != nil {
		return err
	}
	var stale []string
	for _, entry := range entries {
		if s.waiting[entry.Key()] == nil {
			stale = append(stale, entry.Key())
		}
	}
	// If no task is kept, one wildcard removes them all.
	if len(stale) == len(entries) {
		stale = []string{name + ".task.*.*"}
	}
	for _, key := range stale {
		err := errors.Join(s.removeTasks(ctx, key), s.removeRecords(ctx, key), s.removeMessages(ctx, s.objects, s.chunks(key, ">")))
		if err != nil {
			return err
		}
	}
	return s.removeRecords(ctx, jobKey(name, "*"))
}

// report records a job's outcome for batch status.
func (s *submission) report(ctx context.Context, j *batch.Job) error {
	_, err := s.put(ctx, jobKey(s.batch.Name, j.Name), j.Outcome())
	return err
}

// enqueueAll queues each pending task, unless an earlier run's task or result
// can be adopted.
func (s *submission) enqueueAll(ctx context.Context) error {
	adopted := 0
	for _, j := range s.batch.Jobs {
		for _, p := range j.Pending {
			key := taskKey(s.batch.Name, p)
			record, revision, err := get[taskRecord](ctx, s.Queue, key)
			s.waiting[key].since = revision
			switch {
			case err != nil:
			case record.Phase.open() && s.resumed:
				adopted++
				err = s.enqueue(ctx, key, true) // the last run may have died between the record and the message
			case record.Part.exists():
				adopted++
			default:
				err = s.queueAnew(ctx, key, record)
			}
			if err != nil {
				return fmt.Errorf("submitting task %d of job %s: %w", p.Number, j.Name, err)
			}
		}
	}
	hclog.FromContext(ctx).Info("submitted", "batch", s.batch.Name, "tasks", len(s.waiting), "reattached", adopted)
	return nil
}

// queueAnew puts a task on the queue anew, in the place of its old record if any.
func (s *submission) queueAnew(ctx context.Context, key string, old taskRecord) error {
	part := s.waiting[key]
	if old.Phase != "" { // a message whose deliveries are used up stays in the stream
		if err := errors.Join(s.removeTasks(ctx, key), s.removeObjects(ctx, key, old.Task, old.Part)); err != nil {
			return err
		}
	}
	data, err := json.Marshal(part.Task)
	if err != nil {
		return err
	}
	task, err := s.upload(ctx, key, taskObject, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return err
	}
	// The record comes before the message, so a worker always finds it.
	part.since, err = s.put(ctx, key, taskRecord{Phase: queued, Number: part.Number, Task: task})
	if err != nil {
		if isFull(err) {
			s.discard(ctx, key, task)
		}
		return err
	}
	return s.enqueue(ctx, key, true)
}

// close marks the batch as done, and removes all but its records, which batch
// status shows.
func (s *submission) close(ctx context.Context) error {
	record, err := change(ctx, s.Queue, batchKey(s.batch.Name), func(r *batchRecord) bool {
		r.Phase = done
		return r.Run == s.run
	})
	if err != nil || record.Run != s.run {
		return err
	}
	// The server keeps a task's message if its deliveries were used up.
	err = errors.Join(s.removeTasks(ctx, s.batch.Name+".>"), s.removeBatchObjects(ctx, s.batch.Name))
	if err != nil && ctx.Err() == nil {
		hclog.FromContext(ctx).Warn("some of the batch's objects stay on the server", "error", err)
	}
	return nil
}
