package queue

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go/jetstream"
)

// removeMessages removes the messages of a stream whose subjects match. It
// writes nothing, so it works on a server that is full.
func (q *Queue) removeMessages(ctx context.Context, stream jetstream.Stream, subject string) error {
	if q.serverIsAtLeast(soundPurge) {
		return retry(ctx, func(ctx context.Context) error { return stream.Purge(ctx, jetstream.WithPurgeSubject(subject)) })
	}
	// When an older server purges one subject, its consumers skip the messages
	// of all others, and the bytes stay charged to the account. Deleting each
	// message has neither fault.
	for sequence := uint64(1); ; {
		message, err := nextMessage(ctx, stream, subject, sequence)
		if message == nil {
			return err
		}
		if err := deleteMessage(ctx, stream, message.Sequence); err != nil {
			return err
		}
		sequence = message.Sequence + 1
	}
}

// nextMessage returns the first message from a sequence number on whose subject
// matches, or nil if there is none.
func nextMessage(ctx context.Context, stream jetstream.Stream, subject string, sequence uint64) (message *jetstream.RawStreamMsg, err error) {
	err = retryWithin(ctx, chunkTimeout, func(ctx context.Context) (err error) {
		message, err = stream.GetMsg(ctx, sequence, jetstream.WithGetMsgSubject(subject))
		return err
	})
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return message, err
}

// deleteMessage also succeeds if another client was quicker.
func deleteMessage(ctx context.Context, stream jetstream.Stream, sequence uint64) error {
	return retry(ctx, func(ctx context.Context) error {
		err := stream.DeleteMsg(ctx, sequence)
		if errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
			// The library drops the server's code, so only a look tells why.
			if _, lookErr := stream.GetMsg(ctx, sequence); errors.Is(lookErr, jetstream.ErrMsgNotFound) {
				return nil
			}
		}
		return err
	})
}

// removeTasks takes the tasks whose keys match off the queue.
func (q *Queue) removeTasks(ctx context.Context, keys string) error {
	return q.removeMessages(ctx, q.tasks, q.subject(keys))
}

// removeRecords removes the records whose keys match. Unlike deleting a key, it
// leaves no marker in the bucket.
func (q *Queue) removeRecords(ctx context.Context, keys string) error {
	return q.removeMessages(ctx, q.records, q.recordSubject(keys))
}
