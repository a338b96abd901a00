package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	consumerName    = "workers"
	defaultAckWait  = 30 * time.Second
	defaultAttempts = 3
	// minStreamBytes is the least size that is asked for a stream.
	minStreamBytes = 16 << 10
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

// subject returns the subject of a task's message. The key may have wildcards.
func (q *Queue) subject(key string) string { return q.name + ".tasks." + key }

func (q *Queue) recordSubject(key string) string { return "$KV." + q.stateName() + "." + key }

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
		if q.records, err = q.js.Stream(ctx, "KV_"+q.stateName()); err != nil {
			return err
		}
		q.objects, err = q.js.Stream(ctx, "OBJ_"+q.objectsName())
		return err
	})
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		return errNoQueue
	}
	return err
}

// create makes whatever the queue lacks, applies the settings, and binds.
func (q *Queue) create(ctx context.Context, s Settings) error {
	if err := q.makeAll(ctx, s); err != nil {
		return fmt.Errorf("setting up the queue %s: %w", q.name, err)
	}
	if err := q.bind(ctx); err != nil {
		return err
	}
	if q.conn.ConnectedClusterName() != "" && q.tasks.CachedInfo().Config.Replicas == 1 {
		hclog.FromContext(ctx).Warn("the queue is on one server of a cluster; with --replicas 3 it survives the loss of one")
	}
	return nil
}

// makeAll spells out the stream of the state bucket, because the library's would
// allow reads from followers, which may lag. A worker must not drop a task
// because it cannot see the record that was written just before.
func (q *Queue) makeAll(ctx context.Context, s Settings) error {
	size, err := q.objectsSize(ctx, max(s.Replicas, 1))
	if err != nil {
		return err
	}
	objects, err := q.makeStream(ctx, s.Replicas, jetstream.StreamConfig{
		Name: "OBJ_" + q.objectsName(), Subjects: []string{q.chunks(">")}, MaxBytes: size,
	})
	if err != nil {
		return err
	}
	// Where streams need sizes, the other two get shares of what the server granted.
	share := func(divisor int64) int64 {
		if size == 0 {
			return 0
		}
		return max(min(size, cmp.Or(max(objects.MaxBytes, 0), size))/divisor, minStreamBytes)
	}
	for _, config := range []jetstream.StreamConfig{
		{Name: "KV_" + q.stateName(), Subjects: []string{q.recordSubject(">")}, MaxMsgsPerSubject: 1, AllowRollup: true, MaxBytes: share(6)},
		{Name: q.tasksName(), Subjects: []string{q.subject(">")}, Retention: jetstream.WorkQueuePolicy, MaxBytes: share(24)},
	} {
		if _, err := q.makeStream(ctx, s.Replicas, config); err != nil {
			return err
		}
	}
	return retry(ctx, func(ctx context.Context) error { return q.makeConsumer(ctx, s) })
}

// makeStream creates a stream unless it exists, gives it the number of replicas
// unless that is 0, and returns its configuration.
func (q *Queue) makeStream(ctx context.Context, replicas int, config jetstream.StreamConfig) (jetstream.StreamConfig, error) {
	// A full stream must refuse a new message. By default it drops the oldest.
	config.Discard, config.Replicas = jetstream.DiscardNew, max(replicas, 1)
	var stream jetstream.Stream
	created := false
	err := retry(ctx, func(ctx context.Context) (err error) {
		stream, err = q.js.Stream(ctx, config.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			stream, err = q.createStream(ctx, config)
			created = err == nil
		}
		if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
			return errors.New("another submitter is creating the stream") // which makes retry look again
		}
		return err
	})
	if err != nil {
		return config, explainReplicas(err, replicas)
	}
	info := stream.CachedInfo()
	// A server that is in no cluster may accept any number, and keep one copy.
	if replicas > 1 && (info.Cluster == nil || info.Cluster.Name == "") {
		if created {
			_ = q.js.DeleteStream(ctx, config.Name) // it is empty, and harmless if it stays
		}
		return config, errNoCluster(replicas)
	}
	config = info.Config
	if config.AllowDirect || replicas != 0 && replicas != config.Replicas {
		config.AllowDirect, config.Replicas = false, cmp.Or(replicas, config.Replicas)
		err = retry(ctx, func(ctx context.Context) error {
			_, err := q.js.UpdateStream(ctx, config)
			return err
		})
	}
	return config, explainReplicas(err, replicas)
}

// createStream halves a stream's size for as long as the server has no room for
// it. A client is told its account's limits, but not those of the server.
func (q *Queue) createStream(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	for {
		stream, err := q.js.CreateStream(ctx, config)
		tooLarge := hasCode(err, codeNoStorage, codeAccountFull, codeServerFull) || hasCode(err, codeNoPeers) && strings.Contains(err.Error(), "storage")
		if !tooLarge || config.MaxBytes/2 < minStreamBytes {
			return stream, err
		}
		config.MaxBytes /= 2
	}
}

func errNoCluster(replicas int) error {
	return fmt.Errorf("--replicas %d needs a cluster of that many servers, and this server is in none", replicas)
}

func explainReplicas(err error, replicas int) error {
	switch {
	case hasCode(err, codeNotClustered):
		return errNoCluster(replicas)
	case hasCode(err, codeNoPeers, codeServerFull) && replicas > 1:
		return fmt.Errorf("--replicas %d needs that many servers with JetStream and with room: %w", replicas, err)
	}
	return err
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

// consumerInfo returns the consumer's state. It does not use q.consumer, whose
// Info method changes it while other goroutines pull tasks through it.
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
// of the task's record. With once, it does nothing if the task has a message.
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
