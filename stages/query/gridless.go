package query

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/match/rulescan"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// Building the structures of exact search costs about as much as indexingSteps
// steps of a scan for each unit of N, and leastIndexingSteps more.
const indexingSteps, leastIndexingSteps = 256, 1 << 18

// A gridlessFinder searches a segment that has only rules. It scans until the
// scans of all calls together have cost what it takes to build the layout fast in
// memory. Then it builds that, if there is room. Whatever searches are still to
// come, this costs at most about twice what the better choice would have.
type gridlessFinder struct {
	segment *segment
	lacks   [256]bool          // the bytes that its text is known not to have
	scan    *rulescan.Searcher // once a search has needed the grammar

	// Once the segment is indexed:
	indexed *indexed
	search  *exact.Searcher
	// climber is that of the index, and rulesClimber that of the segment's own rules.
	climber, rulesClimber stages.Climber
}

// A lettered is a layout's reader that knows the bytes of its text without decoding.
type lettered interface {
	Alphabet() ([]byte, error)
}

func newGridlessFinder(s *segment, layout stages.Reader) (exactFinder, error) {
	f := &gridlessFinder{segment: s}
	if layout, ok := layout.(lettered); ok {
		alphabet, err := layout.Alphabet()
		if err != nil {
			return nil, err
		}
		for b := range f.lacks {
			f.lacks[b] = !slices.Contains(alphabet, byte(b))
		}
	}
	return f, nil
}

// mayOccur reports whether the text may have every byte of a pattern.
func (f *gridlessFinder) mayOccur(pattern []byte) bool {
	return !slices.ContainsFunc(pattern, func(b byte) bool { return f.lacks[b] })
}

// run calls do with the scan, and with the index if the scan gives up. If none of
// the patterns can occur, it does not even decode the segment.
func (f *gridlessFinder) run(ctx context.Context, patterns [][]byte, do func(exactFinder) error) error {
	if !slices.ContainsFunc(patterns, f.mayOccur) {
		return nil
	}
	s := f.segment
	if f.scan == nil {
		var err error
		if f.scan, err = s.newScan(ctx); err != nil {
			return err
		}
	}
	for s.indexed.Load() == nil {
		f.scan.Allowance = indexingSteps*unitsOf(s) + leastIndexingSteps - s.scanned.Load()
		if f.scan.Allowance <= 0 && !s.in.residents.reserve(s) {
			f.scan.Allowance = math.MaxInt64
		}
		before := f.scan.Allowance
		if before <= 0 {
			break
		}
		err := do(f.scan)
		s.scanned.Add(before - f.scan.Allowance)
		if !errors.Is(err, rulescan.ErrAllowance) {
			return err
		}
	}
	if f.search == nil {
		if err := f.open(ctx); err != nil {
			return err
		}
	}
	return do(f.search)
}

func (f *gridlessFinder) open(ctx context.Context) (err error) {
	if f.indexed, err = f.segment.index(ctx); err != nil {
		return err
	}
	rules, err := structures.RulesOf(ctx, f.indexed.layout)
	if err != nil {
		return err
	}
	if f.climber, err = rules.NewClimber(); err != nil {
		return err
	}
	if rules, err = f.segment.rules(ctx); err != nil {
		return err
	}
	if f.rulesClimber, err = rules.NewClimber(); err != nil {
		return err
	}
	f.search, err = exact.New(f.indexed.layout, f.indexed.grid)
	return err
}

func (f *gridlessFinder) Count(ctx context.Context, patterns [][]byte, counts []int64) error {
	return f.run(ctx, patterns, func(by exactFinder) error { return by.Count(ctx, patterns, counts) })
}

func (f *gridlessFinder) Tally(ctx context.Context, patterns [][]byte, add func(pattern, piece int, hits int64)) error {
	return f.run(ctx, patterns, func(by exactFinder) error { return by.Tally(ctx, patterns, add) })
}

// Locate gives the hits in the order of a scan, also once the segment is indexed.
// Otherwise the first few would depend on what was searched for before.
func (f *gridlessFinder) Locate(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []Hit) bool) error {
	return f.run(ctx, patterns, func(by exactFinder) error {
		if by == f.scan {
			return by.Locate(ctx, patterns, yield)
		}
		return f.Places(ctx, nil, patterns, func(pattern int, places []stages.Place) (bool, error) {
			return rulescan.Climb(ctx, f.rulesClimber, pattern, places, yield)
		})
	})
}

// Places visits all the places of a pattern at once, by symbol and then by offset.
func (f *gridlessFinder) Places(ctx context.Context, _ stages.Climber, patterns [][]byte, visit func(pattern int, places []stages.Place) (bool, error)) error {
	return f.run(ctx, patterns, func(by exactFinder) error {
		if by == f.scan {
			return by.Places(ctx, nil, patterns, visit)
		}
		var all []stages.Place
		gather := func(_ int, places []stages.Place) (bool, error) {
			for _, place := range places {
				all = append(all, stages.Place{Symbol: f.indexed.symbolOf[place.Symbol], Offset: place.Offset})
			}
			return true, nil
		}
		for pattern := range patterns {
			all = all[:0]
			if err := by.Places(ctx, f.climber, patterns[pattern:pattern+1], gather); err != nil {
				return err
			}
			if len(all) == 0 {
				continue
			}
			slices.SortFunc(all, func(a, b stages.Place) int {
				return cmp.Or(cmp.Compare(a.Symbol, b.Symbol), cmp.Compare(a.Offset, b.Offset))
			})
			if more, err := visit(pattern, all); !more || err != nil {
				return err
			}
		}
		return nil
	})
}

func (f *gridlessFinder) Footprint() int {
	if f.search == nil {
		return 0
	}
	return f.search.Footprint()
}
