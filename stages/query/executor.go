package query

// Every search runs the same way. The executor cuts it into tasks, each some patterns
// in one part of the index, and an engine does each task. A part is one segment, or for
// an engine that reads whole documents a few neighbours. The executor owns the threads
// and cancelling (here), the order of results and their limits (stream.go), and what
// lies at the ends of segments (ends.go and parts.go).

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

// An engine is a kind of search. It does a task, and knows nothing of the other parts.
type engine interface {
	// count gives the numbers of a task's matches to [call.addCount].
	count(t task) error
	// tally gives the documents that hold them to [call.addTally].
	tally(t task) error
	// list passes the matches to out, as the call's options say, until it wants no more.
	list(t task, out sink[Match]) error

	// scans reports whether a task passes over all the rules of a segment. As many
	// patterns as possible then share one task.
	scans(s *segment) bool
	// spreads reports whether a task shares its work among the threads itself. Tasks
	// then run one at a time.
	spreads() bool
	// parts cuts the searched segments into parts. Nil makes each segment one.
	parts(searched []target) [][]target
}

// A search is some patterns, and the engine that finds them.
type search struct {
	engine   engine
	patterns [][]byte
	// spellings has the strings that stand for each pattern, such as its reverse
	// complement, or is nil if each stands for itself.
	spellings [][]spelling
	// fine says that the search tells nucleotides from proteins.
	fine bool
}

// only returns the search for one of the patterns.
func (s search) only(pattern int) search {
	s.patterns = s.patterns[pattern : pattern+1]
	if s.spellings != nil {
		s.spellings = s.spellings[pattern : pattern+1]
	}
	return s
}

// A task is the patterns in [from, to) of a call, in one part of the index.
type task struct {
	*call
	ctx      context.Context
	from, to int
	part     []target
	number   int // of the part
}

// groupSize is how many patterns a task has, unless it scans: enough to spread the cost
// of calling a plugin's grid, few enough to share out.
const groupSize = 256

// A call is one search of an Index. Other goroutines see it, so it must be on the heap.
// It is pooled, to spare each search that allocation.
type call struct {
	*Index
	search
	ctx     context.Context
	options MatchOptions

	// The tasks are numbered by their group of patterns, and then by their part.
	parts       [][]target // nil if each segment is one
	first, last int        // the patterns, with last excluded
	group       int

	// The results are those of one of the three questions.
	counts  []int64
	lock    sync.Mutex
	texts   []map[Variant]int64 // by pattern, if the options ask to count each text
	tallies [][][]DocumentHits  // by pattern: a list from each part that has any
	listing

	// A call with only one pattern has room for it, and for its count.
	onePattern [1][]byte
	oneCount   [1]int64
}

var calls = sync.Pool{New: func() any { return new(call) }}

// errStopped ends a search whose caller wants no more.
var errStopped = errors.New("the caller wants no more")

// unlessStopped drops errStopped.
func unlessStopped(err error) error {
	if errors.Is(err, errStopped) {
		return nil
	}
	return err
}

// begin starts a call, which the caller must end unless there is an error.
func (x *Index) begin(ctx context.Context, s search) (*call, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := x.enter(); err != nil {
		return nil, err
	}
	c := calls.Get().(*call)
	c.Index, c.search, c.ctx, c.parts = x, s, ctx, s.engine.parts(x.searched)
	c.last, c.group = len(s.patterns), groupSize
	if c.last > 1 && x.scannedBy(s.engine) {
		c.group = c.last
	}
	return c, nil
}

func (c *call) end() {
	c.leave()
	*c = call{}
	calls.Put(c)
}

// scannedBy reports whether an engine passes over all the rules of some segment.
func (x *Index) scannedBy(e engine) bool {
	return slices.ContainsFunc(x.searched, func(t target) bool { return e.scans(t.segment) })
}

func (c *call) numParts() int {
	if c.parts == nil {
		return len(c.searched)
	}
	return len(c.parts)
}

func (c *call) numTasks() int {
	if c.last-c.first == 1 { // the commonest call is spared a division
		return c.numParts()
	}
	return (c.last - c.first + c.group - 1) / c.group * c.numParts()
}

func (c *call) task(ctx context.Context, number int) task {
	from := c.first
	if parts := c.numParts(); number >= parts {
		number, from = number%parts, from+number/parts*c.group
	}
	t := task{call: c, ctx: ctx, from: from, to: min(from+c.group, c.last), number: number}
	if c.parts == nil {
		t.part = c.searched[number : number+1]
	} else {
		t.part = c.parts[number]
	}
	return t
}

// workers returns how many tasks run at once.
func (c *call) workers() int {
	if c.threads == 1 || c.engine.spreads() {
		return 1
	}
	return min(c.threads, c.numTasks())
}

// run does every task, and returns the first error. Only one worker does them in order.
func (c *call) run(do func(task) error) error {
	if workers := c.workers(); workers > 1 {
		return parallel.Do(workers, c.numTasks(), func(_, number int) error { return c.task(c.ctx, number).do(do) })
	}
	for number := range c.numTasks() { // without a closure, which a call would have to allocate
		if err := c.task(c.ctx, number).do(do); err != nil {
			return err
		}
	}
	return nil
}

func (t task) do(work func(task) error) error {
	if err := t.ctx.Err(); err != nil {
		return err
	}
	return work(t)
}

// countAll fills c.counts, which the caller has made, or c.texts.
func (c *call) countAll() error { return c.run(func(t task) error { return t.engine.count(t) }) }

// addCount adds to the count of a pattern.
func (c *call) addCount(pattern int, count int64) { atomic.AddInt64(&c.counts[pattern], count) }

// addText adds to the count of the matches that are like m, if the options ask for texts.
func (c *call) addText(m *Match, count int64) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.texts[m.Pattern] == nil {
		c.texts[m.Pattern] = map[Variant]int64{}
	}
	c.texts[m.Pattern][Variant{Text: m.Text, Distance: m.Distance}] += count
}

// tallyAll returns the documents that hold each pattern.
func (c *call) tallyAll() ([][]DocumentHits, error) {
	c.tallies = make([][][]DocumentHits, len(c.patterns))
	if err := c.run(func(t task) error { return t.engine.tally(t) }); err != nil {
		return nil, err
	}
	joined := make([][]DocumentHits, len(c.patterns))
	for pattern, lists := range c.tallies {
		if len(lists) == 1 {
			joined[pattern] = lists[0]
			continue
		}
		// Parts share no document, except one that is split between two.
		slices.SortFunc(lists, func(a, b []DocumentHits) int {
			return a[0].Document + a[len(a)-1].Document - b[0].Document - b[len(b)-1].Document
		})
		joined[pattern] = addUp(slices.Concat(lists...))
	}
	return joined, nil
}

// addTally keeps the tally of a pattern in one part, which is sorted by document.
func (c *call) addTally(pattern int, tally []DocumentHits) {
	if len(tally) > 0 {
		c.lock.Lock()
		defer c.lock.Unlock()
		c.tallies[pattern] = append(c.tallies[pattern], tally)
	}
}

// addUp merges, in place, neighbours that are of one document.
func addUp(list []DocumentHits) []DocumentHits {
	merged := list[:0]
	for _, entry := range list {
		if last := len(merged) - 1; last >= 0 && merged[last].Document == entry.Document {
			merged[last].Hits += entry.Hits
		} else {
			merged = append(merged, entry)
		}
	}
	return merged
}
