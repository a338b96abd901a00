package query

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
)

// groupSize is how many patterns a segment is asked for at once: enough to
// spread the cost of calling a plugin's grid, few enough to share out.
const groupSize = 256

// A call is one search of an Index. It is cut into tasks, each a group of
// patterns in one segment, numbered by group and then by segment. Other
// goroutines and callbacks see a call, so it must be on the heap. It is pooled, to
// spare each search that allocation.
type call struct {
	*Index
	ctx      context.Context
	patterns [][]byte
	group    int

	// Room for the pattern and the count of a call with only one.
	onePattern [1][]byte
	oneCount   [1]int64

	counts     []int64          // the result of Count
	tallies    [][]DocumentHits // that of Tally, by pattern and then by segment
	hits       []Hit            // that of AppendHits
	yield      func(pattern int, hits []Hit) bool
	inCallback bool // yield is running
}

var calls = sync.Pool{New: func() any { return new(call) }}

// begin starts a call, which the caller must end unless there is an error.
func (x *Index) begin(ctx context.Context, patterns [][]byte) (*call, error) {
	for i, pattern := range patterns {
		if len(pattern) == 0 {
			return nil, fmt.Errorf("%w: patterns[%d]", ErrEmptyPattern, i)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := x.open.enter(); err != nil {
		return nil, err
	}
	c := calls.Get().(*call)
	c.Index, c.ctx, c.patterns, c.group = x, ctx, patterns, groupSize
	if len(patterns) > groupSize && x.scans() {
		c.group = len(patterns)
	}
	return c, nil
}

// scans reports whether an exact search scans the rules of some segment. All the
// patterns of a call then share that one pass.
func (x *Index) scans() bool {
	return slices.ContainsFunc(x.searched, func(t target) bool { return t.scans() })
}

// beginOne is begin for a single pattern.
func (x *Index) beginOne(ctx context.Context, pattern []byte) (*call, error) {
	if len(pattern) == 0 {
		return nil, ErrEmptyPattern
	}
	c, err := x.begin(ctx, nil)
	if err == nil {
		c.onePattern[0] = pattern
		c.patterns = c.onePattern[:]
	}
	return c, err
}

func (c *call) end() {
	c.open.leave()
	*c = call{}
	calls.Put(c)
}

func (c *call) tasks() int {
	if len(c.patterns) == 1 { // the commonest call is spared a division
		return len(c.searched)
	}
	return (len(c.patterns) + c.group - 1) / c.group * len(c.searched)
}

// task returns a task's place in c.searched and its range of patterns.
func (c *call) task(number int) (segment, from, to int) {
	if number >= len(c.searched) {
		number, from = number%len(c.searched), number/len(c.searched)*c.group
	}
	return number, from, min(from+c.group, len(c.patterns))
}

// run does every task, in any order, and returns the first error.
func (c *call) run(do func(c *call, task int) error) error {
	tasks := c.tasks()
	if min(c.threads, tasks) > 1 {
		return runTasks(c.threads, tasks, func(task int) error { return do(c, task) })
	}
	for task := range tasks { // without a closure, which a call would have to allocate
		if err := do(c, task); err != nil {
			return err
		}
	}
	return nil
}

// runTasks does tasks on up to so many threads, and returns the first error. The
// caller is one of the threads, so that it never waits for another to wake when
// the tasks are short.
func runTasks(threads, tasks int, do func(task int) error) error {
	var (
		next    atomic.Int64
		failure atomic.Pointer[error]
		others  sync.WaitGroup
	)
	work := func() {
		for task := int(next.Add(1)) - 1; task < tasks && failure.Load() == nil; task = int(next.Add(1)) - 1 {
			if err := do(task); err != nil {
				failure.CompareAndSwap(nil, new(err))
			}
		}
	}
	defer others.Wait() // even in a panic, the file must outlive them
	for range min(threads, tasks) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}
