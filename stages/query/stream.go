package query

// Hits and matches reach the caller by pattern, and for each pattern by part. This file
// orders the tasks so, stops a pattern at its limit, and lets other threads work ahead.

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

// A sink takes batches of a task's results, each of one pattern, and may change them.
type sink[T any] interface {
	// take reports whether more results of the task are wanted.
	take(pattern int, results []T) bool
	// inCallback returns the flag that is set while take runs the caller's code. A panic
	// there is not to be taken for damage to the index.
	inCallback() *bool
}

// ownCode is part of each sink that runs none of the caller's code.
type ownCode struct{ never bool }

func (o *ownCode) inCallback() *bool { return &o.never }

// listing is the state of a call that streams its results.
type listing struct {
	// wanted is the first pattern of which more results are wanted.
	wanted atomic.Int64
	// held has what was found beforehand in each part, if anything; see [bounded.hold].
	held []*segmentSearch
	hits receiver[Hit] // is here so that it needs no allocation
}

// A receiver is the sink that hands results to the caller.
type receiver[T any] struct {
	*call
	yield func(pattern int, results []T) bool // or nil, to append them to all
	all   []T

	calling bool
	pattern int   // of the last batch
	given   int64 // of that pattern
}

func (r *receiver[T]) inCallback() *bool { return &r.calling }

func (r *receiver[T]) take(pattern int, results []T) bool {
	if r.yield == nil {
		r.all = append(r.all, results...)
		return true
	}
	if !r.wants(pattern) {
		return false
	}
	if limit := r.options.most(); limit > 0 {
		if pattern != r.pattern {
			r.pattern, r.given = pattern, 0
		}
		results = results[:min(int64(len(results)), limit-r.given)]
		if r.given += int64(len(results)); r.given == limit {
			r.wanted.Store(int64(pattern) + 1)
		}
	}
	r.calling = true
	more := r.yield(pattern, results)
	r.calling = false
	if !more {
		r.wanted.Store(int64(len(r.patterns)))
	}
	return r.wants(pattern)
}

func (c *call) wants(pattern int) bool { return int64(pattern) >= c.wanted.Load() }

// jobPatterns is how many patterns another thread lists at a time. With some thousands
// of hits for each, they still fit in its backlog.
const jobPatterns = 32

// stream does the tasks of a call with list, and passes their results to r in order.
func stream[T any](c *call, r *receiver[T], list func(task, sink[T]) error) error {
	r.call = c
	if c.numParts() <= 1 && c.options.most() == 0 {
		if c.threads > 1 && !c.scannedBy(c.engine) {
			c.group = jobPatterns
		}
		return streamTasks(c, r, list)
	}
	// A pattern goes through all the parts, or up to its limit, before the next starts.
	// So each task has one pattern. Where that would take a scan for each, the places of
	// many are found first.
	c.group = 1
	b, isBounded := c.engine.(*bounded)
	if !isBounded || c.last < 2 || !c.scannedBy(b) {
		return streamTasks(c, r, list)
	}
	return unlessStopped(inBatches(0, c.last, func(from, to int) error {
		if !c.wants(from) {
			return errStopped
		}
		c.first, c.last, c.group = from, to, to-from
		if err := b.hold(c); err != nil {
			return err
		}
		c.group = 1
		return streamTasks(c, r, list)
	}))
}

func streamTasks[T any](c *call, r *receiver[T], list func(task, sink[T]) error) error {
	if c.workers() > 1 && c.held == nil { // what is held serves one task at a time
		return streamInParallel(c, r, list)
	}
	for number, tasks := 0, c.numTasks(); number < tasks && c.wants(c.last-1); number++ {
		if err := listTask(c.task(c.ctx, number), r, list); err != nil {
			return err
		}
	}
	return nil
}

func listTask[T any](t task, out sink[T], list func(task, sink[T]) error) error {
	if !t.wants(t.from) {
		return nil
	}
	if err := t.ctx.Err(); err != nil {
		return err
	}
	return unlessStopped(list(t, out))
}

// callersContext is the key under which a worker's context has that of the call. The
// worker's own also ends when the caller wants no more.
type callersContext struct{}

// streamInParallel lets each thread do a few tasks at a time, and send their results in chunks.
func streamInParallel[T any](c *call, r *receiver[T], list func(task, sink[T]) error) error {
	tasks := c.numTasks()
	perJob := max(1, min(jobPatterns/c.group, tasks/(8*c.threads)))
	jobs := func(yield func(parallel.Job[*chunk[T]]) bool) {
		for first := 0; first < tasks; first += perJob {
			if !yield(func(ctx context.Context, _ int, send func(*chunk[T]) error) (err error) {
				p := &packer[T]{call: c, send: send}
				for number := first; number < min(first+perJob, tasks) && err == nil; number++ {
					err = listTask(c.task(ctx, number), p, list)
				}
				p.flush()
				return err
			}) {
				return
			}
		}
	}
	ctx := context.WithValue(c.ctx, callersContext{}, c.ctx)
	return unlessStopped(parallel.InOrder(ctx, c.workers(), jobs, func(received *chunk[T]) error {
		start := 0
		for _, p := range received.patterns {
			if err := c.ctx.Err(); err != nil {
				return err
			}
			if !r.take(p.pattern, received.results[start:p.end:p.end]) && !c.wants(c.last-1) {
				return errStopped
			}
			start = p.end
		}
		chunks.Put(received)
		return nil
	}))
}

// chunkSize is the number of results in a full chunk.
const chunkSize = 1 << 12

// A chunk holds the results of some patterns, end to end.
type chunk[T any] struct {
	results  []T
	patterns []patternEnd
}

// A patternEnd says where a pattern's results end in a chunk.
type patternEnd struct{ pattern, end int }

// chunks has spare chunks of any type. One of the wrong type is left to the collector.
var chunks sync.Pool

// A packer is the sink of a thread that works ahead.
type packer[T any] struct {
	*call
	ownCode
	send    func(*chunk[T]) error
	current *chunk[T]
}

func (p *packer[T]) take(pattern int, results []T) bool {
	for part := range slices.Chunk(results, chunkSize) {
		if p.current != nil && len(p.current.results)+len(part) > chunkSize && !p.flush() {
			return false
		}
		if p.current == nil {
			p.current = new(chunk[T])
			if spare, ok := chunks.Get().(*chunk[T]); ok {
				p.current.results, p.current.patterns = spare.results[:0], spare.patterns[:0]
			}
		}
		c := p.current
		// More results of the chunk's last pattern only move that pattern's end.
		if last := len(c.patterns) - 1; last >= 0 && c.patterns[last].pattern == pattern {
			c.patterns = c.patterns[:last]
		}
		c.results = append(c.results, part...)
		c.patterns = append(c.patterns, patternEnd{pattern, len(c.results)})
	}
	return p.wants(pattern)
}

// flush sends the current chunk, and reports whether the caller still receives.
func (p *packer[T]) flush() bool {
	full := p.current
	p.current = nil
	return full == nil || p.send(full) == nil
}
