// Package exact is the query algorithm of section 5 of the paper, for any
// layout and any grid: the layout turns each cut of a pattern into a
// rectangle, the grid finds its points, which are the primary occurrences, and
// the layout follows those up the grammar to the secondary ones.
package exact

import (
	"context"

	"github.com/gidx-pipe/gidx/stages"
)

// batchArea bounds the points that one call of the grid can return, and so a
// search's memory, unless one rectangle alone is wider.
const batchArea = 1 << 22

// batchCuts is the number of cuts that are gathered before the grid is asked,
// unless it is a Batcher that wants more. Small buffers stay in the cache.
const batchCuts = 1 << 8

// A Searcher searches one segment. It keeps its buffers between calls, and is
// not safe for concurrent use. Patterns must not be empty.
type Searcher struct {
	finder stages.Finder
	grid   stages.Reporter
	summer stages.Summer // the grid again, or nil if it cannot sum
	stored countStore    // the finder again, or nil if it stores no counts

	batchCuts  int
	cuts       []stages.Cut
	rectangles []stages.Rectangle
	owners     []int // the pattern of each cut
	sums       []int64
	found      stages.Found
	primaries  stages.Primaries

	// The state of Locate is here, as a closure over it would be allocated on
	// every call.
	yield   func(pattern int, hits []stages.Hit) bool
	forward func([]stages.Hit) bool
	current int
	more    bool
}

// A countStore is a Finder that knows the counts of some patterns without a search.
type countStore interface {
	StoredCount(pattern []byte) (count int64, stored bool, err error)
}

// New returns a Searcher over a segment's layout and grid.
func New(layout stages.Reader, grid stages.Reporter) (*Searcher, error) {
	finder, err := layout.NewFinder()
	if err != nil {
		return nil, err
	}
	summer, _ := grid.(stages.Summer)
	s := &Searcher{finder: finder, grid: grid, summer: summer, batchCuts: batchCuts}
	s.stored, _ = finder.(countStore)
	if batcher, ok := grid.(stages.Batcher); ok {
		s.batchCuts = max(batchCuts, batcher.BatchSize())
	}
	s.forward = func(hits []stages.Hit) bool {
		s.more = s.yield(s.current, hits)
		return s.more
	}
	return s, nil
}

// Count adds the number of occurrences of patterns[i] to counts[i].
func (s *Searcher) Count(ctx context.Context, patterns [][]byte, counts []int64) error {
	return s.each(ctx, patterns, counts, func(i int) (bool, error) {
		n, err := s.finder.Count(ctx, &s.primaries)
		counts[i] += n
		return true, err
	})
}

// Tally calls add with numbers that sum, for each pattern and document, to the
// occurrences there. Patterns come in order.
func (s *Searcher) Tally(ctx context.Context, patterns [][]byte, add func(pattern, document int, hits int64)) error {
	return s.each(ctx, patterns, nil, func(i int) (bool, error) {
		return true, s.finder.Tally(ctx, &s.primaries, func(document int, hits int64) { add(i, document, hits) })
	})
}

// Locate passes every occurrence to yield, in batches that it may change but
// not keep, until it returns false. Patterns come in order, their hits in none.
func (s *Searcher) Locate(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []stages.Hit) bool) error {
	s.yield, s.more = yield, true
	defer func() { s.yield = nil }()
	return s.each(ctx, patterns, nil, func(i int) (bool, error) {
		s.current = i
		err := s.finder.Locate(ctx, &s.primaries, s.forward)
		return s.more, err
	})
}

// A visitor consumes s.primaries, which belong to the given pattern, and says
// whether to go on.
type visitor func(pattern int) (more bool, err error)

// each visits the primary occurrences of the patterns in order, those of one
// pattern in any number of parts. Given counts, it lets the grid add weights
// to them in place of reporting points.
func (s *Searcher) each(ctx context.Context, patterns [][]byte, counts []int64, visit visitor) error {
	for next := 0; next < len(patterns); {
		if len(patterns[next]) == 1 {
			s.primaries = stages.Primaries{Pattern: patterns[next]}
			if more, err := visit(next); !more || err != nil {
				return err
			}
			next++
			continue
		}
		s.cuts, s.owners = s.cuts[:0], s.owners[:0]
		for ; next < len(patterns) && len(patterns[next]) > 1 && len(s.cuts) < s.batchCuts; next++ {
			if err := s.addCuts(ctx, patterns, next, counts); err != nil {
				return err
			}
		}
		for from := 0; from < len(s.cuts); from += len(s.rectangles) {
			if err := s.askGrid(ctx, from, counts); err != nil {
				return err
			}
			if more, err := s.visitFound(patterns, from, visit); !more || err != nil {
				return err
			}
		}
	}
	return nil
}

// addCuts appends the cuts of patterns[i] to s.cuts. Given counts, it adds to
// counts[i] instead, if the layout has the pattern's count stored.
func (s *Searcher) addCuts(ctx context.Context, patterns [][]byte, i int, counts []int64) (err error) {
	if counts != nil && s.stored != nil {
		count, stored, err := s.stored.StoredCount(patterns[i])
		if stored || err != nil {
			counts[i] += count
			return err
		}
	}
	s.cuts, err = s.finder.Cuts(ctx, patterns[i], s.cuts)
	for len(s.owners) < len(s.cuts) {
		s.owners = append(s.owners, i)
	}
	return err
}

// askGrid fills s.rectangles and s.found for a batch of cuts that starts at from.
func (s *Searcher) askGrid(ctx context.Context, from int, counts []int64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	s.rectangles = s.rectangles[:0]
	for i, area := from, 0; i < len(s.cuts) && area < batchArea; i++ {
		r := s.cuts[i].Rectangle
		s.rectangles = append(s.rectangles, r)
		area += int(r.ColumnEnd - r.ColumnStart)
	}
	s.found.Columns, s.found.Ends = s.found.Columns[:0], s.found.Ends[:0]
	if counts == nil || s.summer == nil {
		return s.grid.Report(ctx, s.rectangles, &s.found)
	}
	s.sums = append(s.sums[:0], make([]int64, len(s.rectangles))...)
	err := s.summer.Sum(ctx, s.rectangles, &s.found, s.sums)
	for i, sum := range s.sums {
		counts[s.owners[from+i]] += sum
	}
	return err
}

// visitFound splits s.found by pattern.
func (s *Searcher) visitFound(patterns [][]byte, from int, visit visitor) (bool, error) {
	cuts, owners, ends := s.cuts[from:], s.owners[from:], s.found.Ends
	for lo, base := 0, 0; lo < len(s.rectangles); {
		hi := lo
		for ; hi < len(s.rectangles) && owners[hi] == owners[lo]; hi++ {
			ends[hi] -= base
		}
		if points := ends[hi-1]; points > 0 {
			s.primaries = stages.Primaries{
				Pattern: patterns[owners[lo]],
				Cuts:    cuts[lo:hi],
				Columns: s.found.Columns[base : base+points],
				Ends:    ends[lo:hi],
			}
			if more, err := visit(owners[lo]); !more || err != nil {
				return false, err
			}
			base += points
		}
		lo = hi
	}
	return true, nil
}

// Places visits the primary occurrences of the patterns in order, those of one
// pattern in any number of parts, until visit wants no more. The climber is one
// of the same segment.
func (s *Searcher) Places(ctx context.Context, climber stages.Climber, patterns [][]byte, visit func(pattern int, places []stages.Place) (bool, error)) error {
	var places []stages.Place
	return s.each(ctx, patterns, nil, func(pattern int) (bool, error) {
		places = climber.Places(places[:0], &s.primaries)
		return visit(pattern, places)
	})
}

// Footprint returns the bytes of the buffers that the Searcher keeps between
// calls. They grow with its largest call. Those of its Finder are counted too, if the
// Finder has a method Footprint.
func (s *Searcher) Footprint() int {
	words := 3*cap(s.cuts) + 2*cap(s.rectangles) + cap(s.owners) + cap(s.sums) + cap(s.found.Ends)
	size := 8*words + 4*cap(s.found.Columns)
	if finder, tells := s.finder.(interface{ Footprint() int }); tells {
		size += finder.Footprint()
	}
	return size
}
