package queue

// Tasks and parts are too large for a message, so they are stored as objects:
// runs of chunks, each a message with a subject of its own.
//
// The client library's object store is not used. It sends chunks without waiting,
// so on a slow link heartbeats queue up behind them. It hides the subject of an
// upload that did not finish, and it has to write in order to delete, which a
// full server refuses.

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

const (
	// maxChunk is small enough to cross a link of 4 kB/s between two pings.
	maxChunk = 32 << 10
	// chunkTimeout is how long one chunk may take. A transfer has no other deadline.
	chunkTimeout = 20 * time.Second
	// maxWindow is the most chunks that are under way at once.
	maxWindow = 128
	// windowTime is about how long a window of chunks should take, and so how
	// long other messages wait behind it.
	windowTime = 500 * time.Millisecond
)

// An object says where the chunks of some data are, and what they add up to.
type object struct {
	// ID is KIND.RANDOM. The subject of a chunk is the key of the task's record,
	// this ID and the chunk's number.
	ID    string `json:"id"`
	Size  int64  `json:"size"`
	Chunk int64  `json:"chunk"`
	CRC   uint32 `json:"crc"`
}

// The kinds of objects.
const (
	taskObject = "task"
	partObject = "part"
)

func (o object) exists() bool { return o.ID != "" }

// chunks returns the subject of a chunk, or with wildcards of several.
func (q *Queue) chunks(tokens ...string) string {
	return "$O." + q.objectsName() + ".C." + strings.Join(tokens, ".")
}

// upload stores content as an object of the task at key. If it fails, it
// removes the chunks that it has sent.
func (q *Queue) upload(ctx context.Context, key, kind string, content *io.SectionReader) (object, error) {
	o := object{ID: kind + "." + randomID(), Size: content.Size(), Chunk: min(maxChunk, q.conn.MaxPayload())}
	// Chunks that are under way get a moment to arrive, or their removal would overtake them.
	sending, stop := outlast(ctx, 2*windowTime)
	defer stop()
	var err error
	o.CRC, err = transfer(ctx, o, io.Discard, func(number int64) ([]byte, error) {
		chunk := make([]byte, min(o.Chunk, o.Size-number*o.Chunk))
		if _, err := content.ReadAt(chunk, number*o.Chunk); err != nil {
			return nil, err
		}
		// A chunk that is sent twice is stored twice, under the same subject.
		return chunk, retryWithin(sending, chunkTimeout, func(ctx context.Context) error {
			_, err := q.js.Publish(ctx, q.chunks(key, o.ID, strconv.FormatInt(number, 10)), chunk)
			return err
		})
	})
	if err != nil {
		q.discard(ctx, key, o)
		return object{}, err
	}
	return o, nil
}

// download writes an object of the task at key to w.
func (q *Queue) download(ctx context.Context, key string, o object, w io.Writer) error {
	if o.Chunk < 1 || o.Chunk > maxChunk || o.Size < 0 {
		return fmt.Errorf("%w: an object has %d bytes in chunks of %d", errDamaged, o.Size, o.Chunk)
	}
	crc, err := transfer(ctx, o, w, func(number int64) (chunk []byte, _ error) {
		err := retryWithin(ctx, chunkTimeout, func(ctx context.Context) error {
			message, err := q.objects.GetLastMsgForSubject(ctx, q.chunks(key, o.ID, strconv.FormatInt(number, 10)))
			if err == nil {
				chunk = message.Data
			}
			return err
		})
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil, errors.New("the server no longer has it")
		} else if err == nil && int64(len(chunk)) != min(o.Chunk, o.Size-number*o.Chunk) {
			return nil, fmt.Errorf("%w: a chunk has the wrong length", errDamaged)
		}
		return chunk, err
	})
	if err == nil && crc != o.CRC {
		return fmt.Errorf("%w: an object has the wrong checksum", errDamaged)
	}
	return err
}

// transfer calls move for each chunk of an object, writes what it returns to w
// in order, and gives the checksum of that.
func transfer(ctx context.Context, o object, w io.Writer, move func(number int64) ([]byte, error)) (uint32, error) {
	checksum := crc32.NewIEEE()
	w = io.MultiWriter(w, checksum)
	count := (o.Size + o.Chunk - 1) / o.Chunk
	for first, window := int64(0), int64(1); first < count; {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		// The chunks of a window travel at once, which hides the link's latency.
		start, chunks := time.Now(), make([][]byte, min(window, count-first))
		var group errgroup.Group
		for i := range chunks {
			group.Go(func() (err error) {
				chunks[i], err = move(first + int64(i))
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return 0, err
		}
		// The window follows the link's speed.
		if elapsed := time.Since(start); elapsed < windowTime {
			window = min(2*window, maxWindow)
		} else if elapsed > 2*windowTime {
			window = max(window/2, 1)
		}
		for _, chunk := range chunks {
			if _, err := w.Write(chunk); err != nil {
				return 0, err
			}
		}
		first += int64(len(chunks))
	}
	return checksum.Sum32(), nil
}

// removeObjects removes objects of the task at key.
func (q *Queue) removeObjects(ctx context.Context, key string, objects ...object) error {
	for _, o := range objects {
		if !o.exists() {
			continue
		}
		if err := q.removeMessages(ctx, q.objects, q.chunks(key, o.ID, "*")); err != nil {
			return err
		}
	}
	return nil
}

// discard removes an object that no record names, even if ctx has ended. Should
// that fail, the object goes when its task or its batch ends.
func (q *Queue) discard(ctx context.Context, key string, o object) {
	ctx, stop := outlast(ctx, requestTimeout)
	defer stop()
	_ = q.removeObjects(ctx, key, o)
}

// removeBatchObjects removes all objects of a batch, whole or not.
func (q *Queue) removeBatchObjects(ctx context.Context, name string) error {
	return q.removeMessages(ctx, q.objects, q.chunks(name, ">"))
}
