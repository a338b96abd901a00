package query

import (
	"context"
	"sync"
)

// Several workers locate at once, yet the caller must get the hits in the order
// of the tasks. Each worker sends its hits, in chunks, over a channel of its own.
// When it takes a task, it adds that channel to a queue. The caller reads one
// task's chunks from each channel in the queue, and so gets the tasks in order.
// A worker whose channel is full waits, which bounds its memory at about 4 MiB.
const (
	chunkHits   = 1 << 13
	chunksAhead = 32
	// parallelGroupSize is the patterns in a task. With some thousands of hits
	// for each, a task's hits still fit in a worker's channel.
	parallelGroupSize = 32
)

// A chunk holds the hits of some patterns of one task, end to end.
type chunk struct {
	hits     []Hit
	patterns []patternEnd
	last     bool  // the task ends with this chunk
	err      error // the task's result, if it ends
}

// A patternEnd says where a pattern's hits end in a chunk.
type patternEnd struct{ pattern, end int }

var chunks = sync.Pool{New: func() any { return new(chunk) }}

func newChunk() *chunk {
	c := chunks.Get().(*chunk)
	*c = chunk{hits: c.hits[:0], patterns: c.patterns[:0]}
	return c
}

// callersContext is the key under which a worker's context has that of the call. The
// worker's own also ends when the caller wants no more hits.
type callersContext struct{}

// locateInParallel is locateAll on several goroutines, which have all ended when
// it returns.
func (c *call) locateInParallel(workers, tasks int) error {
	ctx, cancel := context.WithCancel(context.WithValue(c.ctx, callersContext{}, c.ctx))
	abandoned := make(chan struct{})
	var running sync.WaitGroup
	defer func() {
		close(abandoned)
		cancel()
		running.Wait()
	}()
	// Each task that a worker has finished leaves at least one chunk in its
	// channel. So the queue has room for every task that the caller has not read.
	q := &taskQueue{channels: make(chan chan *chunk, min(tasks, workers*(chunksAhead+1))), tasks: tasks}
	for range workers {
		w := &locateWorker{out: make(chan *chunk, chunksAhead), abandoned: abandoned, current: newChunk()}
		running.Go(func() { w.work(ctx, c, q) })
	}
	for range tasks {
		if more, err := c.receive(<-q.channels); !more || err != nil {
			return err
		}
	}
	return nil
}

// receive hands the hits of one task to the caller, and reports whether that
// wants more.
func (c *call) receive(from <-chan *chunk) (more bool, err error) {
	for last := false; !last; {
		received := <-from
		start := 0
		for _, p := range received.patterns {
			if err := c.ctx.Err(); err != nil {
				return false, err
			}
			if !c.take(p.pattern, received.hits[start:p.end:p.end]) {
				return false, nil
			}
			start = p.end
		}
		last, err = received.last, received.err
		chunks.Put(received)
	}
	return true, err
}

// A taskQueue hands out the tasks in order, and lists the channel on which the
// hits of each will come.
type taskQueue struct {
	channels chan chan *chunk
	lock     sync.Mutex
	next     int
	tasks    int
}

func (q *taskQueue) claim(out chan *chunk) (task int, ok bool) {
	q.lock.Lock()
	defer q.lock.Unlock()
	if q.next == q.tasks {
		return 0, false
	}
	q.channels <- out
	q.next++
	return q.next - 1, true
}

// A locateWorker is a sink that packs hits into chunks and sends them.
type locateWorker struct {
	out       chan *chunk
	abandoned chan struct{} // closed when the caller reads no more
	current   *chunk
}

func (w *locateWorker) work(ctx context.Context, c *call, q *taskQueue) {
	defer func() { chunks.Put(w.current) }()
	for {
		task, ok := q.claim(w.out)
		if !ok {
			return
		}
		more, err := c.locate(ctx, task, w, new(bool))
		w.current.last, w.current.err = true, err
		if !w.send() || !more || err != nil {
			return
		}
	}
}

func (w *locateWorker) take(pattern int, hits []Hit) bool {
	for len(hits) > 0 {
		c := w.current
		n := min(len(hits), chunkHits-len(c.hits))
		c.hits, hits = append(c.hits, hits[:n]...), hits[n:]
		// More hits of the chunk's last pattern only move that pattern's end.
		if last := len(c.patterns) - 1; last >= 0 && c.patterns[last].pattern == pattern {
			c.patterns = c.patterns[:last]
		}
		c.patterns = append(c.patterns, patternEnd{pattern, len(c.hits)})
		if len(c.hits) == chunkHits && !w.send() {
			return false
		}
	}
	return true
}

// send sends the current chunk and starts another. It reports false if the
// caller reads no more.
func (w *locateWorker) send() bool {
	select {
	case w.out <- w.current:
		w.current = newChunk()
		return true
	case <-w.abandoned:
		return false
	}
}
