package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gidx-pipe/gidx/internal/batch"
)

// Status returns the jobs of the named batch, or with "" of all, by name.
func (q *Queue) Status(ctx context.Context, name string) ([]batch.Outcome, error) {
	err := q.bind(ctx)
	var entries []jetstream.KeyValueEntry
	if err == nil {
		entries, err = q.snapshot(ctx, cmp.Or(name, "*")+".>")
	}
	if err != nil && !errors.Is(err, errNoQueue) {
		return nil, err
	}
	if name != "" && len(entries) == 0 {
		return nil, q.unknown(name)
	}
	var jobs []batch.Outcome
	phases, tasks := map[string]phase{}, map[string][]taskRecord{}
	for _, entry := range entries {
		switch name, kind, job := splitKey(entry.Key()); kind {
		case "batch":
			var record batchRecord
			record, err = decode[batchRecord](entry)
			phases[name] = record.Phase
		case "job":
			var record batch.Outcome
			record, err = decode[batch.Outcome](entry)
			jobs = append(jobs, record)
		default:
			var record taskRecord
			record, err = decode[taskRecord](entry)
			tasks[jobKey(name, job)] = append(tasks[jobKey(name, job)], record)
		}
		if err != nil {
			return nil, err
		}
	}
	for i, job := range jobs {
		if job.Status == batch.Unfinished {
			jobs[i] = withProgress(job, phases[job.Batch], tasks[jobKey(job.Batch, job.Job)])
		}
	}
	slices.SortFunc(jobs, func(a, b batch.Outcome) int { return cmp.Or(cmp.Compare(a.Batch, b.Batch), cmp.Compare(a.Job, b.Job)) })
	return jobs, nil
}

// withProgress adds what the records of a job's tasks say to the outcome that
// was recorded when the job was submitted.
func withProgress(job batch.Outcome, batchPhase phase, tasks []taskRecord) batch.Outcome {
	for _, task := range tasks {
		switch {
		case task.Phase == done:
			job.Done++
		case task.Phase == failed:
			job.Status, job.Failures = batch.Failed, append(job.Failures, batch.Failure{Task: task.Number, Cause: task.Cause})
		case task.Phase == running && batchPhase != cancelled:
			job.Running++
		}
	}
	if batchPhase == cancelled && job.Status != batch.Failed {
		job.Status = batch.Cancelled
	}
	job.SortFailures()
	return job
}

func (q *Queue) unknown(name string) error {
	return fmt.Errorf("the queue %s has no batch named %s; batch status lists those that it has", q.name, name)
}

// Cancel takes a batch's tasks off the queue, and so stops its workers and its
// submitter. It reports whether the batch was running. Finished parts stay for
// the next run, unless purge says to remove all that the server has of the batch.
func (q *Queue) Cancel(ctx context.Context, name string, purge bool) (wasRunning bool, err error) {
	if err := q.bind(ctx); errors.Is(err, errNoQueue) {
		return false, q.unknown(name)
	} else if err != nil {
		return false, err
	}
	record, _, err := get[batchRecord](ctx, q, batchKey(name))
	switch {
	case errors.Is(err, errDamaged) && purge:
	case err != nil:
		return false, err
	case record.Phase == "":
		return false, q.unknown(name)
	}
	if purge {
		return record.Phase == running, q.purgeBatch(ctx, name)
	}
	if err := q.markCancelled(ctx, name); err != nil {
		return false, err
	}
	return record.Phase == running, q.removeTasks(ctx, name+".>")
}

func (q *Queue) markCancelled(ctx context.Context, name string) error {
	_, err := change(ctx, q, batchKey(name), func(r *batchRecord) bool {
		if r.Phase != running {
			return false
		}
		r.Phase = cancelled
		return true
	})
	return err
}

// purgeBatch removes all that the server has of a batch.
func (q *Queue) purgeBatch(ctx context.Context, name string) error {
	free := func() error {
		if err := q.removeTasks(ctx, name+".>"); err != nil {
			return err
		}
		return q.removeBatchObjects(ctx, name)
	}
	// Freeing comes first, because a full server refuses every write.
	if err := free(); err != nil {
		return err
	}
	// The mark stops a submitter at once. If there is still no room for it, the
	// submitter stops a little later, when it finds the record gone.
	if err := q.markCancelled(ctx, name); err != nil && !isFull(err) && !errors.Is(err, errDamaged) {
		return err
	}
	// The submitter and the workers may have added something before they stopped.
	if err := free(); err != nil {
		return err
	}
	return q.removeRecords(ctx, name+".>")
}
