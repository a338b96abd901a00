package queue

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gidx-pipe/gidx/internal/batch"
)

const (
	// maxTaskBytes holds about a million files.
	maxTaskBytes = 256 << 20
	// checkInterval is how soon a worker notices that its task is not wanted.
	checkInterval = time.Second
	// failurePause, times the number of deliveries, passes before a failed task
	// is delivered again.
	failurePause = 500 * time.Millisecond
)

var errUnwanted = errors.New("it was cancelled, withdrawn or finished elsewhere")

// An attempt is one delivery of a task to a worker. It writes the task's record
// before it acknowledges the message. If the worker crashes between the two, or
// the acknowledgement is lost, the task is delivered again, and that attempt
// finds it done. So no acknowledgement waits for the server's confirmation,
// which a server that has restarted may never send.
type attempt struct {
	*runner
	message jetstream.Msg
	// key is that of the task's record, and claim a random name of this attempt.
	key, claim string
	// number counts the task's deliveries from 1. The first allowed of them may
	// run it, and a later one only records that it has failed.
	number, allowed int
}

func newAttempt(s *runner, message jetstream.Msg) *attempt {
	return &attempt{runner: s, message: message, key: strings.TrimPrefix(message.Subject(), s.subject("")), claim: randomID()}
}

// run does the task and records the outcome. It returns an error only if it
// could not record one.
func (a *attempt) run(ctx context.Context) error {
	meta, err := a.message.Metadata()
	if err != nil {
		return err
	}
	info, err := a.consumerInfo(ctx)
	if err != nil {
		return err
	}
	a.number, a.allowed = int(meta.NumDelivered), info.Config.MaxDeliver-1
	// Heartbeats keep the server from giving the task to another worker. One
	// that is lost does no harm, as there are four to a deadline.
	var heartbeats sync.WaitGroup
	defer heartbeats.Wait()
	alive, stop := context.WithCancel(ctx)
	defer stop()
	heartbeats.Go(func() { every(alive, info.Config.AckWait/4, func() { _ = a.message.InProgress() }) })

	record, err := a.claimTask(ctx)
	if err != nil {
		return err
	}
	if record.Phase != running || record.Claim != a.claim {
		hclog.FromContext(ctx).Info("task skipped: it is over, or no longer wanted", "key", a.key)
		return a.message.Ack()
	}
	log := hclog.FromContext(ctx).With("task", record.Number)
	log.Info("task started", "attempt", a.number)
	start := time.Now()
	err = a.work(hclog.WithContext(ctx, log), record)
	switch {
	case err == nil:
		log.Info("task done", "time", time.Since(start).Round(time.Millisecond))
	case ctx.Err() != nil:
		return err
	case errors.Is(err, errUnwanted):
		log.Info("task dropped", "reason", err)
	default:
		log.Error("task failed", "attempt", a.number, "error", err)
		stop() // a heartbeat would put off the next delivery
		heartbeats.Wait()
		return a.fail(ctx, err)
	}
	return a.message.Ack()
}

func every(ctx context.Context, interval time.Duration, do func()) {
	for pause(ctx, interval); ctx.Err() == nil; pause(ctx, interval) {
		do()
	}
}

// active reports whether the task's batch still wants its tasks done.
func (a *attempt) active(ctx context.Context) (bool, error) {
	name, _, _ := splitKey(a.key)
	record, _, err := get[batchRecord](ctx, a.Queue, batchKey(name))
	return record.Phase == running, err
}

// claimTask claims an open task, even from another worker: the server would not have
// delivered it had it heard from that one.
func (a *attempt) claimTask(ctx context.Context) (taskRecord, error) {
	if active, err := a.active(ctx); !active {
		return taskRecord{}, err
	}
	return change(ctx, a.Queue, a.key, func(r *taskRecord) bool {
		switch {
		case !r.Phase.open():
			return false
		case a.number <= a.allowed:
			r.Phase, r.Worker, r.Claim = running, a.name, a.claim
		case r.Phase == queued && r.Cause != "": // the last attempt failed, and said why
			r.Phase = failed
		default:
			r.Phase = failed
			r.Cause = fmt.Sprintf("%s fell silent on attempt %d of %d; it was killed, ran out of memory or lost the server",
				cmp.Or(r.Worker, "its worker"), a.allowed, a.allowed)
		}
		return true
	})
}

// work builds the part and records it, for as long as it is wanted.
func (a *attempt) work(ctx context.Context, record taskRecord) error {
	wanted, drop := context.WithCancelCause(ctx)
	defer drop(nil)
	// Stop the build if the batch is cancelled, or another worker finishes the task.
	go every(wanted, checkInterval, func() {
		active, activeErr := a.active(wanted)
		now, _, err := get[taskRecord](wanted, a.Queue, a.key)
		if activeErr == nil && err == nil && (!active || !now.Phase.open()) {
			drop(errUnwanted)
		}
	})
	log := &recordingLogger{Logger: hclog.FromContext(ctx)}
	part, unread, err := a.build(hclog.WithContext(wanted, log), record.Task)
	if err != nil && wanted.Err() != nil {
		return context.Cause(wanted)
	} else if err != nil {
		return err
	}
	// The first result counts, even if another worker has claimed the task since.
	record, err = change(ctx, a.Queue, a.key, func(r *taskRecord) bool {
		if !r.Phase.open() {
			return false
		}
		r.Phase, r.Part, r.Worker, r.Claim, r.Cause = done, part, a.name, a.claim, ""
		r.Warnings, r.Unread = log.recorded(), unread
		return true
	})
	if err == nil && (record.Phase != done || record.Claim != a.claim) {
		err = errUnwanted
	}
	// After any other error the record may have been written, and name the part.
	if errors.Is(err, errUnwanted) || isFull(err) {
		a.discard(ctx, a.key, part)
	}
	return err
}

func (a *attempt) readTask(ctx context.Context, o object) (*batch.Task, error) {
	if o.Size > maxTaskBytes {
		return nil, fmt.Errorf("it has %d bytes, and the limit is %d; lower task_size", o.Size, maxTaskBytes)
	}
	var data bytes.Buffer
	if err := a.download(ctx, a.key, o, &data); err != nil {
		return nil, err
	}
	task := new(batch.Task)
	return task, json.Unmarshal(data.Bytes(), task)
}

// build downloads a task, builds its part, and uploads that.
func (a *attempt) build(ctx context.Context, description object) (part object, unread []string, err error) {
	task, err := a.readTask(ctx, description)
	if err != nil {
		return part, nil, fmt.Errorf("reading the task: %w", err)
	}
	path := filepath.Join(a.scratch, a.claim+".gidx")
	defer os.Remove(path) //nolint:errcheck // it goes with its directory at the latest
	unread, err = a.worker.Build(ctx, task, a.limits, path)
	if err != nil {
		return part, nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return part, nil, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil {
		part, err = a.upload(ctx, a.key, partObject, io.NewSectionReader(file, 0, size))
	}
	if err != nil {
		return part, nil, fmt.Errorf("uploading the part: %w", err)
	}
	return part, unread, nil
}

// release moves the task to its next phase, unless another attempt has claimed it.
func (a *attempt) release(ctx context.Context, next phase, cause string) (taskRecord, error) {
	return change(ctx, a.Queue, a.key, func(r *taskRecord) bool {
		if r.Phase != running || r.Claim != a.claim {
			return false
		}
		r.Phase, r.Cause = next, cause
		return true
	})
}

// fail has the task tried again, since the fault may lie with this machine, or
// after the last attempt records it as failed.
func (a *attempt) fail(ctx context.Context, cause error) error {
	next := queued
	if a.number >= a.allowed {
		next = failed
	}
	record, err := a.release(ctx, next, fmt.Sprintf("%s, attempt %d of %d: %v", a.name, a.number, a.allowed, cause))
	switch {
	case err != nil:
		return err
	case record.Phase.open():
		return a.message.NakWithDelay(time.Duration(a.number) * failurePause)
	}
	return a.message.Ack()
}

// handBack gives the task a new message, so that a worker's orderly stop does not
// count as an attempt, and the next worker need not wait for the deadline.
func (a *attempt) handBack(ctx context.Context) error {
	record, err := a.release(ctx, queued, "")
	if err == nil && record.Phase.open() {
		err = a.enqueue(ctx, a.key, false)
	}
	if err != nil {
		return err
	}
	hclog.FromContext(ctx).Info("task handed back", "task", record.Number)
	return a.message.Ack()
}
