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
	c.inCallback = true
	more := c.yield(pattern, hits)
	c.inCallback = false
	return more
}

// locateAll runs the tasks so that their hits come in order.
func (c *call) locateAll() error {
	if len(c.searched) > 1 {
		c.group = 1 // a pattern goes through all segments before the next starts
	} else if c.threads > 1 && !c.scans() {
		c.group = parallelGroupSize
	}
	tasks := c.tasks()
	if workers := min(c.threads, tasks); workers > 1 {
		return c.locateInParallel(workers, tasks)
	}
	for task := range tasks {
		if more, err := c.locate(c.ctx, task, c, &c.inCallback); !more || err != nil {
			return err
		}
	}
	return nil
}

// locate passes the hits of a task to out, and reports whether that wants more.
func (c *call) locate(ctx context.Context, task int, out sink, inCallback *bool) (more bool, err error) {
	_, from, _ := c.task(task)
	err = c.with(ctx, task, inCallback, func(s *searcher) error {
		l := &s.locator
		if err := s.needTable(); err != nil {
			return err
		}
		l.out, l.first, l.more = out, from, true
		if err := s.core.Locate(ctx, s.strings, l.take); err != nil || l.err != nil {
			return cmp.Or(l.err, err)
		}
		// The hits that cross into the next segment come last. That keeps the patterns
		// in order, because with several segments a task has only one.
		for number := 0; number < len(s.strings) && l.more; number++ {
			across, err := s.acrossSplit(ctx, number)
			if err != nil {
				return err
			}
			s.pass(number, across)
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
	take  func(number int, hits []Hit) bool
	more  bool
	err   error
}

// takeHits passes on the hits that the finder gives for a string.
func (s *searcher) takeHits(number int, hits []Hit) bool {
	hits, s.locator.err = s.inDocuments(hits, len(s.strings[number]), s.origins[number].kinds)
	return s.locator.err == nil && s.pass(number, hits)
}

// pass hands the hits of a string to the sink. It fails if the file has changed,
// as they may then be wrong.
func (s *searcher) pass(number int, hits []Hit) bool {
	l := &s.locator
	if len(hits) > 0 {
		l.err = s.file.Unchanged()
		l.more = l.err == nil && l.out.take(l.first+s.origins[number].pattern, hits)
	}
	return l.more
}
