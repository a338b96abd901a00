package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	consumerName    = "workers"
	defaultAckWait  = 30 * time.Second
	defaultAttempts = 3
)

// Settings belong to a queue, and so to all its batches. A zero keeps what the
// queue has, or gives a new one the default.
type Settings struct {
	// Replicas is the number of servers that hold each message.
	Replicas int
	// AckWait is how long a worker may be silent before its task goes to another.
	AckWait time.Duration
	// Attempts is how often a task is tried.
	Attempts int
}

var errNoQueue = errors.New("no batch has been submitted to this queue")

func (q *Queue) tasksName() string   { return q.name + "_tasks" }
func (q *Queue) stateName() string   { return q.name + "_state" }
func (q *Queue) objectsName() string { return q.name + "_objects" }

// subject returns that of the messages of a task, or with a wildcard of several.
func (q *Queue) subject(key string) string { return q.name + ".tasks." + key }

// bind finds the queue's streams, or gives errNoQueue.
func (q *Queue) bind(ctx context.Context) error {
	err := retry(ctx, func(ctx context.Context) (err error) {
		if q.tasks, err = q.js.Stream(ctx, q.tasksName()); err != nil {
			return err
		}
		// The consumer is made last, so with it the rest is ready.
		if q.consumer, err = q.tasks.Consumer(ctx, consumerName); err != nil {
			return err
		}
		if q.state, err = q.js.KeyValue(ctx, q.stateName()); err != nil {
			return err
		}
		q.objects, err = q.js.ObjectStore(ctx, q.objectsName())
		return err
	})
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		return errNoQueue
	}
	return err
}

// create makes whatever the queue lacks, applies the settings, and binds.
func (q *Queue) create(ctx context.Context, s Settings) error {
	replicas := max(s.Replicas, 1)
	steps := []func(context.Context) error{
		q.streamMaker("KV_"+q.stateName(), s.Replicas, func(ctx context.Context) error {
			_, err := q.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: q.stateName(), Replicas: replicas})
			return err
		}),
		q.streamMaker("OBJ_"+q.objectsName(), s.Replicas, func(ctx context.Context) error {
			_, err := q.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: q.objectsName(), Replicas: replicas})
			return err
		}),
		q.streamMaker(q.tasksName(), s.Replicas, func(ctx context.Context) error {
			_, err := q.js.CreateStream(ctx, jetstream.StreamConfig{
				Name: q.tasksName(), Subjects: []string{q.subject(">")}, Retention: jetstream.WorkQueuePolicy, Replicas: replicas,
			})
			return err
		}),
		func(ctx context.Context) error { return q.makeConsumer(ctx, s) },
	}
	for _, step := range steps {
		if err := retry(ctx, step); err != nil {
			return fmt.Errorf("setting up the queue %s: %w", q.name, err)
		}
	}
	if err := q.bind(ctx); err != nil {
		return err
	}
	if q.conn.ConnectedClusterName() != "" && q.tasks.CachedInfo().Config.Replicas == 1 {
		hclog.FromContext(ctx).Warn("the queue is on one server of a cluster; with --replicas 3 it survives the loss of one")
	}
	return nil
}

// streamMaker returns a request that makes a stream unless it exists. It also
// turns off reads from followers, which may lag: a worker must not drop a task
// because it cannot see the record that was written just before.
func (q *Queue) streamMaker(name string, replicas int, create func(context.Context) error) func(context.Context) error {
	return func(ctx context.Context) error {
		stream, err := q.js.Stream(ctx, name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			// Another submitter may be doing the same, so what counts is the result.
			createErr := create(ctx)
			if stream, err = q.js.Stream(ctx, name); err != nil {
				return cmp.Or(createErr, errors.New("the new stream is not there yet"))
			}
		}
		if err != nil {
			return err
		}
		config := stream.CachedInfo().Config
		if replicas = cmp.Or(replicas, config.Replicas); config.AllowDirect || config.Replicas != replicas {
			config.AllowDirect, config.Replicas = false, replicas
			_, err = q.js.UpdateStream(ctx, config)
		}
		return err
	}
}

// makeConsumer allows one delivery more than there are attempts. A worker that
// dies on the last attempt records nothing, so the one that gets the extra
// delivery records the failure instead of running the task.
func (q *Queue) makeConsumer(ctx context.Context, s Settings) error {
	config := jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: defaultAckWait, MaxDeliver: defaultAttempts + 1,
		MaxAckPending: -1, MaxWaiting: 1 << 16, // or they would limit the number of workers
	}
	old, err := q.js.Consumer(ctx, q.tasksName(), consumerName)
	switch {
	case err == nil && s.AckWait == 0 && s.Attempts == 0:
		return nil
	case err == nil:
		config = old.CachedInfo().Config
	case !errors.Is(err, jetstream.ErrConsumerNotFound):
		return err
	}
	config.AckWait = cmp.Or(s.AckWait, config.AckWait)
	if s.Attempts > 0 {
		config.MaxDeliver = s.Attempts + 1
	}
	_, err = q.js.CreateOrUpdateConsumer(ctx, q.tasksName(), config)
	return err
}

// consumerInfo asks through a handle of its own, since asking changes the handle.
func (q *Queue) consumerInfo(ctx context.Context) (info *jetstream.ConsumerInfo, err error) {
	err = retry(ctx, func(ctx context.Context) error {
		consumer, err := q.js.Consumer(ctx, q.tasksName(), consumerName)
		if err == nil {
			info = consumer.CachedInfo()
		}
		return err
	})
	return info, err
}

// enqueue publishes a task's message, which is empty: its subject has the key
// of the task's record. With once, it does not if there is one already.
func (q *Queue) enqueue(ctx context.Context, key string, once bool) error {
	var options []jetstream.PublishOpt
	if once {
		options = append(options, jetstream.WithExpectLastSequencePerSubject(0))
	}
	err := retry(ctx, func(ctx context.Context) error {
		_, err := q.js.Publish(ctx, q.subject(key), nil, options...)
		return err
	})
	if isConflict(err) {
		return nil
	}
	return err
}

// purge removes the messages of a stream whose subjects match.
func (q *Queue) purge(ctx context.Context, name, subject string) error {
	return retry(ctx, func(ctx context.Context) error {
		stream, err := q.js.Stream(ctx, name)
		if err != nil {
			return err
		}
		return stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
	})
}

// isConflict reports whether a conditional write found another's before it.
func isConflict(err error) bool {
	const codeWrongLast, codeWrongLastInFlight = 10071, 10164
	answer, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (answer.ErrorCode == codeWrongLast || answer.ErrorCode == codeWrongLastInFlight)
}
