package query

import (
	"cmp"
	"context"
	"iter"

	"github.com/gidx-pipe/gidx/stages/structures"
)

// A Hit is an occurrence of a pattern: the number of a Document, and the Offset
// at which the pattern starts in it. Both count from 0.
type Hit = structures.Hit

// Locate yields the occurrences of a pattern, in memory that does not grow with
// their number. Leaving the loop stops the search. After an error, which comes
// with a zero Hit, it yields nothing more.
//
// Segments come in order, but the hits of one segment are not sorted.
func (x *Index) Locate(ctx context.Context, pattern []byte) iter.Seq2[Hit, error] {
	return func(yield func(Hit, error) bool) {
		c, err := x.beginOne(ctx, pattern)
		if err != nil {
			yield(Hit{}, err)
			return
		}
		defer c.end()
		more := true
		c.yield = func(_ int, hits []Hit) bool {
			for _, hit := range hits {
				if !yield(hit, nil) {
					more = false
					break
				}
			}
			return more
		}
		if err := c.locateAll(); err != nil && more {
			yield(Hit{}, err)
		}
	}
}

// AppendHits appends all that [Index.Locate] yields to dst, and is faster. After
// an error it returns dst as it was given.
func (x *Index) AppendHits(ctx context.Context, dst []Hit, pattern []byte) ([]Hit, error) {
	c, err := x.beginOne(ctx, pattern)
	if err != nil {
		return dst, err
	}
	defer c.end()
	c.hits = dst
	if err := c.locateAll(); err != nil {
		return dst, err
	}
	return c.hits, nil
}

// LocateMany passes the occurrences of each pattern to yield, in batches, until
// it returns false. Its memory does not grow with their number.
//
// Yield is called on the caller's goroutine, with the pattern's index in
// patterns and at least one hit. It may change the hits but not keep them.
// Patterns come in order, and the hits of each in the order of [Index.Locate].
func (x *Index) LocateMany(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []Hit) bool) error {
	c, err := x.begin(ctx, patterns)
	if err != nil {
		return err
	}
	defer c.end()
	c.yield = yield
	return c.locateAll()
}

// A sink takes batches of hits, and says whether it wants more.
type sink interface {
	take(pattern int, hits []Hit) bool
}

// take hands hits to the caller.
func (c *call) take(pattern int, hits []Hit) bool {
	if c.yield == nil {
		c.hits = append(c.hits, hits...)
		return true
	}
	c.foreign = true
	more := c.yield(pattern, hits)
	c.foreign = false
	return more
}

// locateAll runs the tasks so that their hits come in order.
func (c *call) locateAll() error {
	if len(c.searched) > 1 {
		c.group = 1 // a pattern goes through all segments before the next starts
	} else if c.open.threads > 1 && !c.scans() {
		c.group = relayGroupSize
	}
	tasks := c.tasks()
	if workers := min(c.open.threads, tasks); workers > 1 {
		return c.relay(workers, tasks)
	}
	for task := range tasks {
		if more, err := c.locate(c.ctx, task, c, &c.foreign); !more || err != nil {
			return err
		}
	}
	return nil
}

// locate passes the hits of a task to out, and reports whether that wants more.
func (c *call) locate(ctx context.Context, task int, out sink, foreign *bool) (more bool, err error) {
	_, from, _ := c.task(task)
	err = c.with(ctx, task, foreign, func(s *searcher) error {
		l := &s.locator
		if err := s.needTable(); err != nil {
			return err
		}
		l.out, l.first, l.more = out, from, true
		if err := s.core.Locate(ctx, s.spellings, l.take); err != nil || l.err != nil {
			return cmp.Or(l.err, err)
		}
		// Only a task of one pattern has a split to cross, so this keeps the order.
		for spelling := 0; spelling < len(s.spellings) && l.more; spelling++ {
			across, err := s.acrossSplit(ctx, spelling)
			if err != nil {
				return err
			}
			s.pass(spelling, across)
		}
		l.out, more = nil, l.more
		return l.err
	})
	return more, err
}

// A locator is a searcher's state while it locates.
type locator struct {
	out   sink
	first int // the number of the task's first pattern
	take  func(spelling int, hits []Hit) bool
	more  bool
	err   error
}

// takeHits passes on the hits that the finder gives for a spelling.
func (s *searcher) takeHits(spelling int, hits []Hit) bool {
	hits, s.locator.err = s.inDocuments(hits, len(s.spellings[spelling]), s.origins[spelling].kinds)
	return s.locator.err == nil && s.pass(spelling, hits)
}

// pass hands hits on, unless they may come from a file that has changed.
func (s *searcher) pass(spelling int, hits []Hit) bool {
	l := &s.locator
	if len(hits) > 0 {
		l.err = s.file.Unchanged()
		l.more = l.err == nil && l.out.take(l.first+s.origins[spelling].pattern, hits)
	}
	return l.more
}
