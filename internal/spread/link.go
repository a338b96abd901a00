package spread

// The command talks to each worker by requests of core NATS, on subjects QUEUE.search.WORKER.TASK.VERB.
// It sends a task in pieces, and then asks for one chunk of the answer after another. A worker that is not
// asked stops, so a slow reader fills no one's memory.

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

// protocol changes whenever a task or an answer does, or the result of a search.
const protocol = 1

// The verbs. The first two are requests.
const (
	put  = "put"  // adds to the task
	get  = "get"  // starts it, and asks for the next chunk
	hold = "hold" // says that the answer is still wanted
	drop = "drop" // says that it is not
)

// The first byte of a reply.
const (
	going   = 'd' // what follows, which may be nothing yet, is the next chunk
	done    = 'e'
	unknown = 'x' // the worker has no such task, or will not take it
)

const (
	// A worker replies within pollTime, and counts as dead after replyTime.
	pollTime, replyTime = time.Second, 6 * time.Second
	// It drops a task of which it has not heard for leaseTime.
	holdEvery, leaseTime = 2 * time.Second, 10 * time.Second
	// findTime is how long a search waits for any worker, and settleTime then for each further one.
	findTime, settleTime = 3 * time.Second, 50 * time.Millisecond
	// attempts is how many workers a share may lose without getting further.
	attempts = 4
	// backlogBytes bounds the chunks that wait at the command.
	backlogBytes, maxChunk = 256 << 20, 512 << 10
)

// An offer is a worker's reply to the call for all.
type offer struct {
	Protocol int
	ID, Name string
	// Slots is how many tasks it does at once.
	Slots int

	busy int
}

// A Link reaches the workers of a queue.
type Link struct {
	Conn  *nats.Conn
	Queue string

	mutex   sync.Mutex
	workers []*offer // that are thought to be alive
}

func callSubject(queue string) string { return queue + ".search" }

// find calls for workers, unless some are known. The caller holds the mutex.
func (l *Link) find(ctx context.Context) error {
	if len(l.workers) > 0 {
		return nil
	}
	replies, err := l.Conn.SubscribeSync(l.Conn.NewInbox())
	if err != nil {
		return err
	}
	defer func() { _ = replies.Unsubscribe() }() // it only listened
	failure := fmt.Errorf("no worker of the queue %q answers; start one with gidx-pipe worker", l.Queue)
	for deadline := time.Now().Add(findTime); len(l.workers) == 0 && time.Now().Before(deadline) && ctx.Err() == nil; {
		if err := l.Conn.PublishRequest(callSubject(l.Queue), replies.Subject, nil); err != nil {
			return err
		}
		for wait := 10 * settleTime; ; {
			reply, err := replies.NextMsg(wait)
			if errors.Is(err, nats.ErrNoResponders) {
				continue // and wait, since one may be starting
			} else if err != nil {
				break
			}
			w := new(offer)
			if json.Unmarshal(reply.Data, w) != nil || w.Protocol != protocol || w.Slots < 1 {
				failure = errors.New("the workers are of another release; run the same one of gidx-pipe everywhere")
			} else if wait = settleTime; !slices.ContainsFunc(l.workers, func(known *offer) bool { return known.ID == w.ID }) {
				l.workers = append(l.workers, w)
			}
		}
	}
	if len(l.workers) == 0 {
		return cmp.Or(ctx.Err(), failure)
	}
	return nil
}

// slots returns how many tasks all workers do at once.
func (l *Link) slots(ctx context.Context) (slots int, _ error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	err := l.find(ctx)
	for _, w := range l.workers {
		slots += w.Slots
	}
	return slots, err
}

// take returns the least busy worker. Among equals, a share always prefers the same, which may still have it decoded.
func (l *Link) take(ctx context.Context, s *share) (*offer, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if err := l.find(ctx); err != nil {
		return nil, err
	}
	liking := func(w *offer) uint64 { return xxh3.HashString(fmt.Sprint(w.ID, s.Parts[0].Version, s.Selected[0][0])) }
	w := slices.MinFunc(l.workers, func(a, b *offer) int { return cmp.Or(a.busy/a.Slots-b.busy/b.Slots, cmp.Compare(liking(a), liking(b))) })
	w.busy++
	return w, nil
}

func (l *Link) release(w *offer, lost bool) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if w.busy--; lost {
		l.workers = slices.DeleteFunc(l.workers, func(other *offer) bool { return other == w })
	}
}

// stream gives a task to the workers for each share, and lets read take their answers end to end.
func (l *Link) stream(ctx context.Context, shares []share, t task, read func(*codec) error) error {
	slots, err := l.slots(ctx)
	if err != nil {
		return err
	}
	slots = max(min(slots, len(shares)), 1)
	t.Chunk = min(max(backlogBytes/(2*slots*parallel.Backlog), 16<<10), maxChunk)
	jobs := func(yield func(parallel.Job[[]byte]) bool) {
		for _, t.share = range shares {
			if t := t; !yield(func(ctx context.Context, _ int, send func([]byte) error) error { return l.run(ctx, &t, send) }) {
				return
			}
		}
	}
	chunks := new(chunkReader)
	next, stop := iter.Pull(func(yield func([]byte) bool) {
		chunks.err = parallel.InOrder(ctx, slots, jobs, func(chunk []byte) error {
			if !yield(chunk) {
				return errEnough
			}
			return nil
		})
	})
	defer func() {
		stop()
		_ = l.Conn.FlushTimeout(pollTime) // so that the workers hear of it, even if the process now ends
	}()
	chunks.next = next
	return read(&codec{r: bufio.NewReaderSize(chunks, 64<<10)})
}

// A chunkReader reads chunks end to end.
type chunkReader struct {
	next func() ([]byte, bool)
	rest []byte
	err  error // that ended them
}

func (r *chunkReader) Read(p []byte) (n int, _ error) {
	for len(r.rest) == 0 {
		var more bool
		if r.rest, more = r.next(); !more {
			return 0, cmp.Or(r.err, errAnswer)
		}
	}
	n = copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// A progress is what has been passed on of an answer, or what a later attempt has passed over.
type progress struct {
	bytes int64
	crc   uint32
}

func (p *progress) add(chunk []byte) {
	p.bytes, p.crc = p.bytes+int64(len(chunk)), crc32.Update(p.crc, crc32.IEEETable, chunk)
}

// run sends the answer to a task. If its worker is lost, another starts anew, and what was sent is passed over.
func (l *Link) run(ctx context.Context, t *task, send func([]byte) error) error {
	message, err := json.Marshal(t)
	if err != nil {
		return err
	}
	var sent progress
	for failures := 1; ; failures++ {
		w, err := l.take(ctx, &t.share)
		if err != nil {
			return err
		}
		var skipped progress
		before := sent
		err = l.attempt(ctx, w, message, func(chunk []byte) error {
			again := min(int64(len(chunk)), before.bytes-skipped.bytes)
			if skipped.add(chunk[:again]); skipped.bytes == before.bytes && skipped != before {
				return errDiffers
			}
			sent.add(chunk[again:])
			return send(chunk[again:])
		})
		lost, isLost := errors.AsType[lostError](err)
		if l.release(w, isLost); err == nil && skipped != before {
			return errDiffers
		} else if !isLost || ctx.Err() != nil {
			return err
		}
		if sent != before {
			failures = 0
		} else if failures == attempts {
			return fmt.Errorf("%d workers were lost on one share, the last of them %s: %w", attempts, w.Name, lost.error)
		}
		hclog.FromContext(ctx).Warn("a worker was lost, so another gets its share", "worker", w.Name, "cause", lost.error)
	}
}

var errDiffers = errors.New("a worker was lost, and the one that took its place does not give the same rows; search again")

// A lostError says that a worker has not answered, or has forgotten its task.
type lostError struct{ error }

func (l *Link) attempt(ctx context.Context, w *offer, message []byte, receive func([]byte) error) error {
	subject := fmt.Sprint(callSubject(l.Queue), ".", w.ID, ".", rand.Text()[:16], ".")
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// If one of these is lost, the lease deals with it.
	defer func() { _ = l.Conn.Publish(subject+drop, nil) }()
	go func() {
		for tick := time.Tick(holdEvery); ; _ = l.Conn.Publish(subject+hold, nil) {
			select {
			case <-ctx.Done():
				return
			case <-tick:
			}
		}
	}()
	ask := func(verb string, data []byte) ([]byte, error) {
		ctx, cancel := context.WithTimeout(ctx, replyTime)
		defer cancel()
		reply, err := l.Conn.RequestWithContext(ctx, subject+verb, data)
		switch {
		case err != nil:
			return nil, lostError{err}
		case len(reply.Data) == 0 || reply.Data[0] == unknown:
			return nil, lostError{errors.New("it has dropped the task")}
		case reply.Data[0] == done:
			return nil, io.EOF
		}
		return reply.Data[1:], nil
	}
	for piece := range slices.Chunk(message, min(int(l.Conn.MaxPayload()), maxChunk)) {
		if _, err := ask(put, piece); err != nil {
			return err
		}
	}
	for {
		chunk, err := ask(get, nil)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil && len(chunk) > 0 {
			err = receive(chunk)
		}
		if err != nil {
			return err
		}
	}
}
