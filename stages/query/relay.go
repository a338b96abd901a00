package query

import (
	"context"
	"sync"
)

// Workers locate ahead of the caller, and relay their hits in parcels. A worker
// that takes a task queues its channel, so the caller gets tasks in order by
// reading from the queued channels in turn. A worker that is too far ahead
// waits, which bounds memory at about 4 MiB for each.
const (
	parcelHits   = 1 << 13
	parcelsAhead = 32
	// relayGroupSize keeps a task's hits within what a worker may be ahead, as
	// long as a pattern has some thousands.
	relayGroupSize = 32
)

// A parcel holds the hits of some patterns of one task, end to end.
type parcel struct {
	hits    []Hit
	batches []batch
	last    bool  // the task ends with this parcel
	err     error // and how
}

type batch struct{ pattern, end int }

var parcels = sync.Pool{New: func() any { return new(parcel) }}

// A courier is the sink of a worker.
type courier struct {
	out     chan *parcel
	gone    chan struct{} // closed when the caller reads no more
	current *parcel
}

func (w *courier) take(pattern int, hits []Hit) bool {
	for len(hits) > 0 {
		p := w.current
		n := min(len(hits), parcelHits-len(p.hits))
		p.hits, hits = append(p.hits, hits[:n]...), hits[n:]
		if last := len(p.batches) - 1; last >= 0 && p.batches[last].pattern == pattern {
			p.batches = p.batches[:last]
		}
		p.batches = append(p.batches, batch{pattern, len(p.hits)})
		if len(p.hits) == parcelHits && !w.send() {
			return false
		}
	}
	return true
}

// send ships the current parcel and starts another.
func (w *courier) send() bool {
	select {
	case w.out <- w.current:
		w.current = newParcel()
		return true
	case <-w.gone:
		return false
	}
}

func newParcel() *parcel {
	p := parcels.Get().(*parcel)
	*p = parcel{hits: p.hits[:0], batches: p.batches[:0]}
	return p
}

// relay is locateAll on several goroutines, which have all ended when it returns.
func (c *call) relay(workers, tasks int) error {
	ctx, cancel := context.WithCancel(c.ctx)
	gone := make(chan struct{})
	var running sync.WaitGroup
	defer func() {
		close(gone)
		cancel()
		running.Wait()
	}()
	// A worker has a parcel waiting for each of its tasks but one, so this is
	// room for every task that can be outstanding.
	q := &queue{turns: make(chan chan *parcel, min(tasks, workers*(parcelsAhead+1))), tasks: tasks}
	for range workers {
		w := &courier{out: make(chan *parcel, parcelsAhead), gone: gone, current: newParcel()}
		running.Go(func() { w.work(ctx, c, q) })
	}
	for range tasks {
		if more, err := c.receive(<-q.turns); !more || err != nil {
			return err
		}
	}
	return nil
}

// A queue hands out tasks, and records who has each.
type queue struct {
	turns chan chan *parcel
	lock  sync.Mutex
	next  int
	tasks int
}

func (q *queue) claim(out chan *parcel) (task int, ok bool) {
	q.lock.Lock()
	defer q.lock.Unlock()
	if q.next == q.tasks {
		return 0, false
	}
	q.turns <- out
	q.next++
	return q.next - 1, true
}

func (w *courier) work(ctx context.Context, c *call, q *queue) {
	defer func() { parcels.Put(w.current) }()
	for task, ok := q.claim(w.out); ok; task, ok = q.claim(w.out) {
		more, err := c.locate(ctx, task, w, new(bool))
		w.current.last, w.current.err = true, err
		if !w.send() || !more || err != nil {
			return
		}
	}
}

// receive hands the hits of one task to the caller.
func (c *call) receive(from <-chan *parcel) (more bool, err error) {
	for last := false; !last; {
		p := <-from
		start := 0
		for _, b := range p.batches {
			if err := c.ctx.Err(); err != nil {
				return false, err
			}
			if !c.take(b.pattern, p.hits[start:b.end:b.end]) {
				return false, nil
			}
			start = b.end
		}
		last, err = p.last, p.err
		parcels.Put(p)
	}
	return true, err
}
