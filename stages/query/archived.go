package query

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/index/layout/archive"
	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/match/rulescan"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// Building the structures of exact search costs about as much as indexingSteps
// steps of a scan for each unit of N, and leastIndexingSteps more.
const indexingSteps, leastIndexingSteps = 96, 1 << 16

// An archiveFinder searches a segment of the layout archive. It scans until the
// scans of all calls together have cost what it takes to build the layout fast in
// memory. Then it builds that, if there is room. Whatever searches are still to
// come, this costs at most about twice what the better choice would have.
type archiveFinder struct {
	segment *segment
	holds   [256]bool          // the bytes of its text
	scan    *rulescan.Searcher // once a search has needed the grammar

	// Once the segment is indexed:
	indexed *indexed
	search  *exact.Searcher
	climber structures.Climber
}

// indexed is a segment in the layout fast, in memory.
type indexed struct {
	layout structures.Reader
	grid   structures.Reporter
	// symbolOf gives the archive's number for each symbol of that layout.
	symbolOf []uint32
}

// isArchive reports whether a segment has the layout archive. That numbers symbols
// alike in its Rules and in Decode, which a layout from outside need not do.
func (s *segment) isArchive() bool {
	_, is := builtinLayouts[s.Uses(indexfile.LayoutStage)].(structures.Archive)
	return is
}

func newArchiveFinder(s *segment) (finder, error) {
	section, err := s.Section(archive.Section)
	if err != nil {
		return nil, err
	}
	alphabet, err := archive.Alphabet(section)
	f := &archiveFinder{segment: s}
	for _, b := range alphabet {
		f.holds[b] = true
	}
	return f, err
}

// mayOccur reports whether the text has every byte of a pattern.
func (f *archiveFinder) mayOccur(pattern []byte) bool {
	return !slices.ContainsFunc(pattern, func(b byte) bool { return !f.holds[b] })
}

// run calls do with the scan, and with the index if the scan gives up. If none of
// the patterns can occur, it does not even decode the segment.
func (f *archiveFinder) run(ctx context.Context, patterns [][]byte, do func(finder) error) error {
	if !slices.ContainsFunc(patterns, f.mayOccur) {
		return nil
	}
	s := f.segment
	if f.scan == nil {
		rules, err := s.rules(ctx)
		if err != nil {
			return err
		}
		if f.scan, err = rulescan.New(rules); err != nil {
			return err
		}
	}
	for s.indexed.Load() == nil {
		f.scan.Allowance = indexingSteps*unitsOf(s) + leastIndexingSteps - s.scanned.Load()
		if f.scan.Allowance <= 0 && !s.file.residents.reserve(s) {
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

func (f *archiveFinder) open(ctx context.Context) (err error) {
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
	f.search, err = exact.New(f.indexed.layout, f.indexed.grid)
	return err
}

// index builds the structures of exact search, unless another goroutine has.
func (s *segment) index(ctx context.Context) (*indexed, error) {
	select {
	case s.opening <- struct{}{}:
		defer func() { <-s.opening }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if x := s.indexed.Load(); x != nil {
		return x, nil
	}
	ctx = stages.WithEnv(ctx, stages.Env{Threads: s.file.threads})
	reader, err := s.reader(ctx)
	if err != nil {
		return nil, err
	}
	g, _, err := reader.Decode(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := check.NormalText(ctx, g); err != nil {
		return nil, damage(ctx, "the grammar", err)
	}
	o, err := order.ByGrammar{}.Sort(ctx, g)
	if err != nil {
		return nil, err
	}
	x := &indexed{symbolOf: o.Rows} // fast numbers a symbol by its row
	sections, err := structures.Fast{}.Encode(ctx, g, o)
	if err != nil {
		return nil, err
	}
	byName := map[string][]byte{}
	for _, section := range sections {
		byName[section.Name] = section.Data
	}
	if x.layout, err = (structures.Fast{}).Open(func(name string) ([]byte, error) { return byName[name], nil }); err != nil {
		return nil, err
	}
	grid, err := structures.Scan{}.Build(ctx, structures.PointsOf(g, o))
	if err != nil {
		return nil, err
	}
	if x.grid, err = (structures.Scan{}).Open(ctx, grid); err != nil {
		return nil, err
	}
	s.indexed.Store(x)
	return x, nil
}

func (f *archiveFinder) Count(ctx context.Context, patterns [][]byte, counts []int64) error {
	return f.run(ctx, patterns, func(by finder) error { return by.Count(ctx, patterns, counts) })
}

func (f *archiveFinder) Tally(ctx context.Context, patterns [][]byte, add func(pattern, piece int, hits int64)) error {
	return f.run(ctx, patterns, func(by finder) error { return by.Tally(ctx, patterns, add) })
}

// Locate gives the hits in the order of a scan, also once the segment is indexed.
// Otherwise the first few would depend on what was searched for before.
func (f *archiveFinder) Locate(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []Hit) bool) error {
	return f.Places(ctx, nil, patterns, func(pattern int, places []structures.Place) (bool, error) {
		return f.scan.Climb(ctx, pattern, places, yield)
	})
}

// Places visits all the places of a pattern at once, by symbol and then by offset.
func (f *archiveFinder) Places(ctx context.Context, _ structures.Climber, patterns [][]byte, visit func(pattern int, places []structures.Place) (bool, error)) error {
	return f.run(ctx, patterns, func(by finder) error {
		if by == f.scan {
			return by.Places(ctx, nil, patterns, visit)
		}
		var all []structures.Place
		gather := func(_ int, places []structures.Place) (bool, error) {
			for _, place := range places {
				all = append(all, structures.Place{Symbol: f.indexed.symbolOf[place.Symbol], Offset: place.Offset})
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
			slices.SortFunc(all, func(a, b structures.Place) int {
				return cmp.Or(cmp.Compare(a.Symbol, b.Symbol), cmp.Compare(a.Offset, b.Offset))
			})
			if more, err := visit(pattern, all); !more || err != nil {
				return err
			}
		}
		return nil
	})
}

// Footprint keeps a finder that scans from being pooled, where it would hold on to
// a segment that has been dropped. Beside a scan, making a finder costs nothing.
func (f *archiveFinder) Footprint() int {
	if f.search == nil {
		return maxPooled + 1
	}
	return f.search.Footprint()
}
