package query

import (
	"context"
	"sync"
)

// Workers locate ahead of the caller, and relay their hits in parcels. Of w
// workers, each does every w-th task, so the caller gets tasks in order by
// reading from each in turn. A worker that is too far ahead waits, which bounds
// memory at about 4 MiB for each.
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
	couriers := make([]courier, workers)
	for i := range couriers {
		w := &couriers[i]
		*w = courier{out: make(chan *parcel, parcelsAhead), gone: gone, current: newParcel()}
		running.Go(func() {
			defer func() { parcels.Put(w.current) }()
			for task := i; task < tasks; task += workers {
				more, err := c.locate(ctx, task, w, new(bool))
				w.current.last, w.current.err = true, err
				if !w.send() || !more || err != nil {
					return
				}
			}
		})
	}
	for task := range tasks {
		if more, err := c.receive(couriers[task%workers].out); !more || err != nil {
			return err
		}
	}
	return nil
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
