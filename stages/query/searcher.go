package query

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/match/rulescan"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// The most bytes of buffers with which a searcher is used again. One huge query
// must not leave its memory live. Nor need the end of a call with many patterns,
// over which making a searcher costs little.
const (
	maxPooled          = 1 << 20
	maxPooledAfterMany = 32 << 10
)

// A searcher answers for one segment in terms of the whole index. On top of the
// search itself it folds case, keeps the selected documents, renumbers pieces
// and finds the matches that run on into the next segment.
//
// Searchers are pooled, and what a callback needs stands in their fields, so a
// call allocates nothing.
type searcher struct {
	scope
	core finder

	// The strings that stand for the patterns of a call, and what each is for.
	spellings [][]byte
	origins   []origin
	upper     []byte

	seam    seam
	counter counter
	tallier tallier
	locator locator
}

// An origin says which pattern a spelling stands for, and in which documents.
type origin struct {
	pattern int
	kinds   kinds
}

// with runs do on a searcher that is set up for a task, under a guard that spares
// code marked as foreign.
func (c *call) with(ctx context.Context, task int, foreign *bool, do func(*searcher) error) error {
	segment, from, to := c.task(task)
	t, limit := c.searched[segment], maxPooled
	if to == len(c.patterns) && to > 1 {
		limit = maxPooledAfterMany
	}
	return t.Guard(foreign, func() error {
		if err := ctx.Err(); err != nil {
			return err
		}
		s, _ := t.searchers.Get().(*searcher)
		if s == nil {
			var err error
			if s, err = t.newSearcher(ctx); err != nil {
				return err
			}
		}
		s.target = t
		s.spell(c.patterns[from:to])
		// A searcher that failed or panicked may be in any state, and is dropped.
		if err := do(s); err != nil {
			return err
		}
		if s.footprint() <= limit {
			clear(s.spellings)
			t.searchers.Put(s)
		}
		return nil
	})
}

// A finder answers exact searches within one segment, by pattern and by piece:
// from the index's rows, columns and grid, or else by a scan of its rules.
type finder interface {
	Count(ctx context.Context, patterns [][]byte, counts []int64) error
	Tally(ctx context.Context, patterns [][]byte, add func(pattern, piece int, hits int64)) error
	Locate(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []Hit) bool) error
	Places(ctx context.Context, climber structures.Climber, patterns [][]byte, visit func(pattern int, places []structures.Place) (bool, error)) error
	Footprint() int
}

func (s *segment) newFinder(ctx context.Context, searchable *searchable) (finder, error) {
	if !s.hasGrid() || s.file.force.scan {
		rules, err := s.rules(ctx)
		if err != nil {
			return nil, err
		}
		scan, err := rulescan.New(rules)
		if !s.isArchive() || s.file.force.scan {
			return scan, err
		}
		return &archiveFinder{segment: s, scan: scan}, err
	}
	layout, err := s.reader(ctx)
	if err != nil {
		return nil, err
	}
	return exact.New(layout, searchable.grid)
}

func (s *segment) newSearcher(ctx context.Context) (*searcher, error) {
	searchable, err := s.searchable(ctx)
	if err != nil {
		return nil, err
	}
	core, err := s.newFinder(ctx, searchable)
	if err != nil {
		return nil, err
	}
	r := &searcher{scope: scope{searchable: searchable}, core: core}
	r.counter.add, r.tallier.add, r.locator.take = r.addToCount, r.addToTally, r.takeHits
	return r, nil
}

func (s *searcher) footprint() int {
	return s.core.Footprint() + cap(s.upper) + cap(s.seam.window) + 8*cap(s.seam.borders) +
		16*(cap(s.seam.hits)+cap(s.tallier.list)) + 8*cap(s.tallier.dense)
}

// spell lists what to search for. Sequences are indexed in upper case, so a
// pattern with lower case has one spelling for them and one for the rest.
func (s *searcher) spell(patterns [][]byte) {
	s.spellings, s.origins, s.upper = s.spellings[:0], s.origins[:0], s.upper[:0]
	add := func(spelling []byte, pattern int, in kinds) {
		if in &= s.kinds; in != 0 {
			s.spellings, s.origins = append(s.spellings, spelling), append(s.origins, origin{pattern, in})
		}
	}
	for i, pattern := range patterns {
		if s.kinds == plain || !document.HasLower(pattern) {
			add(pattern, i, plain|sequence)
			continue
		}
		add(pattern, i, plain)
		start := len(s.upper)
		s.upper = document.AppendUpper(s.upper, pattern)
		add(s.upper[start:], i, sequence)
	}
}
