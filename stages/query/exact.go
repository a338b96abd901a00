package query

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/stages"
)

// exactEngine finds the strands themselves.
var exactEngine = &bounded{exactSearch{}}

type exactSearch struct{}

func (exactSearch) scans(s *segment) bool { return s.scans() }
func (exactSearch) spreads() bool         { return false }

// find has nothing to do before the questions come, unless its results are to be held.
func (exactSearch) find(s *segmentSearch) (err error) {
	if s.exact == nil {
		if s.exact, err = s.newExactFinder(s.ctx, s.searchable); err != nil {
			return err
		}
	}
	s.found, s.finder = &s.strands.variants, stringFinder{s}
	if s.room == nil {
		return nil
	}
	f := &placeFinder{search: s}
	err = s.exact.Places(s.ctx, nil, s.found.texts, func(variant int, places []stages.Place) (bool, error) {
		f.add(variant, places...)
		return true, s.room.take(placeBytes * len(places))
	})
	f.add(len(s.found.texts))
	s.finder = f
	return err
}

func (exactSearch) inText(of *strands) textSearch {
	longest := 1
	for _, text := range of.texts {
		longest = max(longest, len(text))
	}
	return textSearch{reach: int64(longest - 1), newFinder: func(*strands) textFinder { return findStrings }}
}

// findStrings is a textFinder.
func findStrings(of *strands, dst []match.Match, text []byte, from, to int) []match.Match {
	for i, pattern := range of.texts {
		first := max(0, from-len(pattern)+1)
		of.scanner.Each(text[first:min(len(text), to+len(pattern)-1)], pattern, func(start int) {
			start += first
			end := start + len(pattern)
			dst = append(dst, match.Match{Pattern: i, Start: start, End: end, From: start, To: end})
		})
	}
	return dst
}

// An exactFinder finds strings within the pieces of one segment: from the rows, the
// columns and the grid, or else by a scan of the rules. Its methods are those of [exact.Searcher].
type exactFinder interface {
	Count(ctx context.Context, patterns [][]byte, counts []int64) error
	Tally(ctx context.Context, patterns [][]byte, add func(pattern, piece int, hits int64)) error
	Locate(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []Hit) bool) error
	Places(ctx context.Context, climber stages.Climber, patterns [][]byte, visit func(pattern int, places []stages.Place) (bool, error)) error
}

func (s *segment) newExactFinder(ctx context.Context, searchable *searchable) (exactFinder, error) {
	if s.origin != nil && s.fold == 0 {
		return s.origin.newExactFinder(ctx, searchable)
	}
	layout, err := s.reader(ctx)
	if err != nil {
		return nil, err
	}
	if !s.hasGrid {
		return newGridlessFinder(s, layout)
	}
	return exact.New(layout, searchable.grid)
}

// A stringFinder is the finder that asks a search's exactFinder.
type stringFinder struct{ s *segmentSearch }

func (f stringFinder) count(ctx context.Context, from, to int, counts []int64) error {
	return f.s.exact.Count(ctx, f.s.found.texts[from:to], counts)
}

func (f stringFinder) tally(ctx context.Context, from, to int, add func(variant, piece int, hits int64)) error {
	return f.s.exact.Tally(ctx, f.s.found.texts[from:to], add)
}

func (f stringFinder) locate(ctx context.Context, from, to int, yield func(variant int, hits []Hit) bool) error {
	return f.s.exact.Locate(ctx, f.s.found.texts[from:to], yield)
}
