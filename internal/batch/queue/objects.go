package queue

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// transferTime is the deadline of a transfer, which must manage a MiB a second.
func transferTime(size uint64) time.Duration {
	return 2*requestTimeout + time.Duration(size>>20)*time.Second
}

// upload stores an object that belongs to the record at key, and returns its
// name. That is new each time, because of two uploads under one name each may
// remove the other's chunks.
func (q *Queue) upload(ctx context.Context, key string, content *io.SectionReader) (name string, err error) {
	err = retryWithin(ctx, transferTime(uint64(content.Size())), func(ctx context.Context) error {
		name = key + "/" + rand.Text()
		_, err := q.objects.Put(ctx, jetstream.ObjectMeta{Name: name}, io.NewSectionReader(content, 0, content.Size()))
		return err
	})
	return name, err
}

// download gives read an object of at most limit bytes, as often as it takes.
// The reader checks the object's digest at its end.
func (q *Queue) download(ctx context.Context, name string, limit uint64, read func(io.Reader) error) error {
	var info *jetstream.ObjectInfo
	if err := retry(ctx, func(ctx context.Context) (err error) {
		info, err = q.objects.GetInfo(ctx, name)
		return err
	}); err != nil {
		return err
	}
	if info.Size > limit {
		return fmt.Errorf("%w: an object has %d bytes, and the limit is %d", errDamaged, info.Size, limit)
	}
	mismatches := 0
	return retryWithin(ctx, transferTime(info.Size), func(ctx context.Context) error {
		object, err := q.objects.Get(ctx, name)
		if err != nil {
			return err
		}
		// The client's reads notice a cancellation only at their deadline.
		from, to := io.Pipe()
		defer from.Close() //nolint:errcheck // it cannot fail
		defer context.AfterFunc(ctx, func() { to.CloseWithError(ctx.Err()) })()
		go func() {
			_, err := io.Copy(to, io.LimitReader(object, int64(info.Size)+1))
			to.CloseWithError(errors.Join(err, object.Close()))
		}()
		// A replica that lags gives a short object, but not for long.
		if err = read(from); errors.Is(err, jetstream.ErrDigestMismatch) {
			if mismatches++; mismatches > 3 {
				return fmt.Errorf("%w: %w", errDamaged, err)
			}
		}
		return err
	})
}

func (q *Queue) objectsStream() string { return "OBJ_" + q.objectsName() }

// remove deletes objects, and then the markers of their deletion.
func (q *Queue) remove(ctx context.Context, names ...string) error {
	for _, name := range names {
		if name == "" {
			continue
		}
		err := retry(ctx, func(ctx context.Context) error { return q.objects.Delete(ctx, name) })
		if err == nil {
			err = q.purge(ctx, q.objectsStream(), "$O."+q.objectsName()+".M."+base64.URLEncoding.EncodeToString([]byte(name)))
		}
		if err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
			return err
		}
	}
	return nil
}

// sweep removes all objects of a batch, which must have no open task. That takes
// in the markers that a process left when it was killed in the middle of remove.
func (q *Queue) sweep(ctx context.Context, name string) error {
	var list []*jetstream.ObjectInfo
	err := retryWithin(ctx, 4*requestTimeout, func(ctx context.Context) (err error) {
		list, err = q.objects.List(ctx, jetstream.ListObjectsShowDeleted())
		return err
	})
	if err != nil && !errors.Is(err, jetstream.ErrNoObjectsFound) {
		return err
	}
	whole := map[string]bool{}
	for _, info := range list {
		if whole[info.NUID] = !info.Deleted; strings.HasPrefix(info.Name, name+".") {
			if err := q.remove(ctx, info.Name); err != nil {
				return err
			}
		}
	}
	return retry(ctx, func(ctx context.Context) error { return q.sweepChunks(ctx, whole) })
}

// sweepChunks removes what workers had uploaded when they were killed: chunks
// that belong to no object, and to which none has been added for a long time.
func (q *Queue) sweepChunks(ctx context.Context, whole map[string]bool) error {
	const abandoned = 24 * time.Hour
	stream, err := q.js.Stream(ctx, q.objectsStream())
	if err != nil {
		return err
	}
	prefix := "$O." + q.objectsName() + ".C."
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(prefix+">"))
	if err != nil {
		return err
	}
	for subject := range info.State.Subjects {
		if whole[strings.TrimPrefix(subject, prefix)] {
			continue
		}
		last, err := stream.GetLastMsgForSubject(ctx, subject)
		if err == nil && time.Since(last.Time) > abandoned {
			err = stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
		}
		if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
	}
	return nil
}
