package query

// These calls ask the questions of searches.go about plain strings, without a Query.

import (
	"context"
	"fmt"
	"iter"
	"slices"
)

// exactly returns the search for strings as they are.
func exactly(patterns [][]byte) (search, error) {
	if i := slices.IndexFunc(patterns, func(pattern []byte) bool { return len(pattern) == 0 }); i >= 0 {
		return search{}, fmt.Errorf("%w: patterns[%d]", ErrEmptyPattern, i)
	}
	return search{engine: exactEngine, patterns: patterns}, nil
}

// beginOne is begin for one string, without allocating a list for it.
func (x *Index) beginOne(ctx context.Context, pattern []byte) (*call, error) {
	if len(pattern) == 0 {
		return nil, ErrEmptyPattern
	}
	c, err := x.begin(ctx, search{engine: exactEngine})
	if err == nil {
		c.onePattern[0] = pattern
		c.patterns, c.last, c.counts = c.onePattern[:], 1, c.oneCount[:]
	}
	return c, err
}

// locateAll passes the hits of an exact call to c.hits.
func (c *call) locateAll() error {
	return stream(c, &c.hits, func(t task, out sink[Hit]) error { return exactEngine.locate(t, out) })
}

// Count returns the number of occurrences of a pattern. It does not enumerate
// them, so its time does not follow their number.
func (x *Index) Count(ctx context.Context, pattern []byte) (int64, error) {
	c, err := x.beginOne(ctx, pattern)
	if err != nil {
		return 0, err
	}
	defer c.end()
	if err := c.countAll(); err != nil {
		return 0, err
	}
	return c.counts[0], nil
}

// CountMany returns the [Index.Count] of each pattern. It shares them out among
// threads, and asks a grid about many at once.
func (x *Index) CountMany(ctx context.Context, patterns [][]byte) ([]int64, error) {
	s, err := exactly(patterns)
	if err != nil {
		return nil, err
	}
	return x.counts(ctx, s)
}

// Tally returns the documents that hold a pattern, in ascending order. Its
// time is bounded by the size of the index, however many occurrences there are.
func (x *Index) Tally(ctx context.Context, pattern []byte) ([]DocumentHits, error) {
	tallies, err := x.TallyMany(ctx, [][]byte{pattern})
	if err != nil {
		return nil, err
	}
	return tallies[0], nil
}

// TallyMany returns the [Index.Tally] of each pattern. It shares them out among
// threads, and asks a grid about many at once.
func (x *Index) TallyMany(ctx context.Context, patterns [][]byte) ([][]DocumentHits, error) {
	s, err := exactly(patterns)
	if err != nil {
		return nil, err
	}
	return x.tallies(ctx, s)
}

// LocateMany passes the occurrences of each pattern to yield, in batches, until
// it returns false. Its memory does not grow with their number.
//
// Yield is called on the caller's goroutine, with the pattern's index in
// patterns and at least one hit. It may change the hits but not keep them.
// Patterns come in order, and the hits of each in the order of [Index.Locate].
func (x *Index) LocateMany(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []Hit) bool) error {
	s, err := exactly(patterns)
	if err != nil {
		return err
	}
	c, err := x.begin(ctx, s)
	if err != nil {
		return err
	}
	defer c.end()
	c.hits.yield = yield
	return c.locateAll()
}

// Locate yields the occurrences of a pattern, in memory that does not grow with
// their number. Leaving the loop stops the search. After an error, which comes
// with a zero Hit, it yields nothing more.
//
// Segments come in order, but the hits of one segment are not sorted.
func (x *Index) Locate(ctx context.Context, pattern []byte) iter.Seq2[Hit, error] {
	return func(yield func(Hit, error) bool) {
		more := true
		err := x.LocateMany(ctx, [][]byte{pattern}, func(_ int, hits []Hit) bool {
			for i := 0; i < len(hits) && more; i++ {
				more = yield(hits[i], nil)
			}
			return more
		})
		if err != nil && more {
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
	c.hits.all = dst
	if err := c.locateAll(); err != nil {
		return dst, err
	}
	return c.hits.all, nil
}
