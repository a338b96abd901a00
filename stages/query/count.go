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
		for spelling, count := range s.counter.counts {
			if count < 0 || count > s.TextBytes {
				return wire.Corruptf("the layout and the grid give %d occurrences in %d bytes", count, s.TextBytes)
			}
			across, err := s.acrossSplit(c.ctx, spelling)
			if err != nil {
				return err
			}
			atomic.AddInt64(&c.counts[from+s.origins[spelling].pattern], count+int64(len(across)))
		}
		return nil
	})
}

// A counter is a searcher's state while it counts.
type counter struct {
	counts []int64 // for each spelling
	first  int     // the spelling that add knows as 0
	add    func(spelling, piece int, hits int64)
	err    error
}

// count counts each spelling within the segment. Where only some documents
// matter it tallies, which is slower.
func (s *searcher) count(ctx context.Context) error {
	c := &s.counter
	c.counts = append(c.counts[:0], make([]int64, len(s.spellings))...)
	for from, to := 0, 0; from < len(s.spellings); from = to {
		filtered := s.filtered(s.origins[from].kinds)
		for to++; to < len(s.spellings) && s.filtered(s.origins[to].kinds) == filtered; {
			to++
		}
		var err error
		if !filtered {
			err = s.core.Count(ctx, s.spellings[from:to], c.counts[from:to])
		} else if err = s.needTable(); err == nil {
			c.first = from
			err = s.core.Tally(ctx, s.spellings[from:to], c.add)
		}
		if err != nil || c.err != nil {
			return cmp.Or(err, c.err)
		}
	}
	return nil
}

func (s *searcher) addToCount(spelling, piece int, hits int64) {
	spelling += s.counter.first
	if err := s.checkTally(piece, hits); err != nil {
		s.counter.err = err
	} else if s.keeps(s.origins[spelling].kinds, piece) {
		s.counter.counts[spelling] += hits
	}
}
