package queue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gidx-pipe/gidx/internal/batch"
)

// The keys of the state bucket. A job's record is a batch.Outcome.
func batchKey(name string) string    { return name + ".batch" }
func jobKey(name, job string) string { return name + ".job." + job }
func taskKey(name string, p *batch.Part) string {
	return name + ".task." + p.Job.Name + "." + p.Key
}

// splitKey returns a key's batch, its kind, and its job if it has one.
func splitKey(key string) (name, kind, job string) {
	name, key, _ = strings.Cut(key, ".")
	kind, key, _ = strings.Cut(key, ".")
	job, _, _ = strings.Cut(key, ".")
	return name, kind, job
}

// A phase is the state of a batch or task. A record that does not exist has "".
type phase string

const (
	queued    phase = "queued"
	running   phase = "running"
	done      phase = "done"
	failed    phase = "failed"
	cancelled phase = "cancelled"
)

// open reports whether a task has yet to end.
func (p phase) open() bool { return p == queued || p == running }

// A batchRecord is running, done or cancelled.
type batchRecord struct {
	Phase phase  `json:"phase"`
	File  string `json:"file"`
	// Run is a random name of the latest submission.
	Run string `json:"run"`
}

// A taskRecord is queued, running, done or failed. Every change is a compare-and-swap.
type taskRecord struct {
	Phase  phase `json:"phase"`
	Number int   `json:"number"`
	// Task describes the work. Part is its result, until that is fetched.
	Task object `json:"task_object,omitzero"`
	Part object `json:"part_object,omitzero"`
	// Worker has the task, or had it last. Claim is a random name of its attempt.
	Worker string `json:"worker,omitempty"`
	Claim  string `json:"claim,omitempty"`
	// Cause is why the last attempt failed.
	Cause    string   `json:"cause,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Unread has a cause for each file that the task passed over.
	Unread []string `json:"unread,omitempty"`
}

// errDamaged marks data that is wrong on the server, so that a retry cannot help.
var errDamaged = errors.New("the server has damaged data")

func decode[T any](entry jetstream.KeyValueEntry) (record T, err error) {
	if err := json.Unmarshal(entry.Value(), &record); err != nil {
		return record, fmt.Errorf("%w under the key %s (%w); batch cancel --purge removes it", errDamaged, entry.Key(), err)
	}
	return record, nil
}

// get gives the zero record and revision for a key that does not exist.
func get[T any](ctx context.Context, q *Queue, key string) (record T, revision uint64, err error) {
	err = retry(ctx, func(ctx context.Context) error {
		entry, err := q.state.Get(ctx, key)
		if err == nil {
			revision = entry.Revision()
			record, err = decode[T](entry)
		}
		return err
	})
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		err = nil
	}
	return record, revision, err
}

func (q *Queue) put(ctx context.Context, key string, record any) (revision uint64, err error) {
	data, err := encode(record, q.recordLimit())
	if err != nil {
		return 0, err
	}
	err = retry(ctx, func(ctx context.Context) (err error) {
		revision, err = q.state.Put(ctx, key, data)
		return err
	})
	return revision, err
}

// change reads a record, lets edit change it, and stores it unless edit returns
// false. It returns the record as edit left it. If another client wrote in
// between, it starts again. So it does if the reply to its own write was lost,
// and edit then sees its own result.
func change[T any](ctx context.Context, q *Queue, key string, edit func(*T) bool) (T, error) {
	for {
		record, revision, err := get[T](ctx, q, key)
		if err != nil || !edit(&record) {
			return record, err
		}
		data, err := encode(record, q.recordLimit())
		if err == nil {
			err = retry(ctx, func(ctx context.Context) error {
				_, err := q.state.Update(ctx, key, data, revision)
				return err
			})
		}
		if !isConflict(err) {
			return record, err
		}
		pause(ctx, retryPause/10)
	}
}

// watch calls visit with each record that matches keys, then with nil, and then
// with each change, until it returns false or the time is up. A watch can stall
// when a server fails, so each has a time limit.
func (q *Queue) watch(ctx context.Context, keys string, limit time.Duration, visit func(jetstream.KeyValueEntry) bool) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	watcher, err := q.state.Watch(ctx, keys, jetstream.IgnoreDeletes())
	if err != nil {
		return err
	}
	defer func() {
		go func() { // the client blocks on updates that nobody takes
			for range watcher.Updates() {
				continue
			}
		}()
	}()
	for {
		select {
		case entry, open := <-watcher.Updates():
			if !open {
				return context.DeadlineExceeded
			}
			if !visit(entry) {
				return nil
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// snapshot returns the records that match keys, oldest first.
func (q *Queue) snapshot(ctx context.Context, keys string) (entries []jetstream.KeyValueEntry, err error) {
	const limit = 4 * requestTimeout
	err = retryWithin(ctx, limit, func(ctx context.Context) error {
		entries = nil
		return q.watch(ctx, keys, limit, func(entry jetstream.KeyValueEntry) bool {
			if entry != nil {
				entries = append(entries, entry)
			}
			return entry != nil
		})
	})
	return entries, err
}
