package query

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Count returns the number of occurrences of a pattern. It does not enumerate
// them, so its time does not follow their number.
func (x *Index) Count(ctx context.Context, pattern []byte) (int64, error) {
	c, err := x.beginOne(ctx, pattern)
	if err != nil {
		return 0, err
	}
	defer c.end()
	c.counts = c.oneCount[:]
	if err := c.run((*call).count); err != nil {
		return 0, err
	}
	return c.counts[0], nil
}

// CountMany returns the [Index.Count] of each pattern. It shares them out among
// threads, and asks a grid about many at once.
func (x *Index) CountMany(ctx context.Context, patterns [][]byte) ([]int64, error) {
	c, err := x.begin(ctx, patterns)
	if err != nil {
		return nil, err
	}
	defer c.end()
	c.counts = make([]int64, len(patterns))
	if err := c.run((*call).count); err != nil {
		return nil, err
	}
	return c.counts, nil
}

func (c *call) count(task int) error {
	_, from, _ := c.task(task)
	return c.with(c.ctx, task, new(bool), func(s *searcher) error {
		if err := s.count(c.ctx); err != nil {
			return err
		}
		for number, count := range s.counter.counts {
			if count < 0 || count > s.TextBytes {
				return wire.Corruptf("the layout and the grid give %d occurrences in %d bytes", count, s.TextBytes)
			}
			across, err := s.acrossSplit(c.ctx, number)
			if err != nil {
				return err
			}
			atomic.AddInt64(&c.counts[from+s.origins[number].pattern], count+int64(len(across)))
		}
		return nil
	})
}

// A counter is a searcher's state while it counts.
type counter struct {
	counts []int64 // for each string
	first  int     // the string that the finder, in a call of add, numbers 0
	add    func(number, piece int, hits int64)
	err    error
}

// count counts each string within the segment. A string that is wanted in only
// some of the pieces has to be tallied by piece, which is slower.
func (s *searcher) count(ctx context.Context) error {
	c := &s.counter
	c.counts = append(c.counts[:0], make([]int64, len(s.strings))...)
	for from, to := 0, 0; from < len(s.strings); from = to {
		// Take the longest run of strings that can all be counted, or must all be tallied.
		filtered := s.filtered(s.origins[from].kinds)
		for to++; to < len(s.strings) && s.filtered(s.origins[to].kinds) == filtered; {
			to++
		}
		var err error
		if !filtered {
			err = s.core.Count(ctx, s.strings[from:to], c.counts[from:to])
		} else if err = s.needTable(); err == nil {
			c.first = from
			err = s.core.Tally(ctx, s.strings[from:to], c.add)
		}
		if err != nil || c.err != nil {
			return cmp.Or(err, c.err)
		}
	}
	return nil
}

func (s *searcher) addToCount(number, piece int, hits int64) {
	number += s.counter.first
	if err := s.checkTally(piece, hits); err != nil {
		s.counter.err = err
	} else if s.keeps(s.origins[number].kinds, piece) {
		s.counter.counts[number] += hits
	}
}
