package query

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/match/rulescan"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A searcher goes back to its pool only if its buffers are within these sizes, so
// that one huge query does not keep its memory live. The second, lower limit holds
// at the end of a call with several patterns, beside whose work a new searcher costs
// little. The buffers that every locate needs are not counted, or the two strands of one
// pattern would get new ones each time. So after locating manyPatterns none is kept.
const (
	maxPooled          = 1 << 20
	maxPooledAfterMany = 32 << 10
	manyPatterns       = 512
)

// A searcher answers for one segment in terms of the whole index. On top of the
// search itself it folds case, keeps the selected documents, renumbers pieces
// and finds the matches that run on into the next segment.
//
// Searchers are pooled. The state that the finder's callbacks need is kept in
// fields and not in closures, so that a call allocates nothing.
type searcher struct {
	scope
	core finder

	// The strings that stand for the patterns of a task, and what each is for. The
	// finder knows a string by its number in this list.
	strings [][]byte
	origins []origin
	upper   []byte

	split   splitSearch
	counter counter
	tallier tallier
	locator locator
}

// An origin says which pattern a string stands for, and in which kinds of document.
type origin struct {
	pattern int
	kinds   kinds
}

// with runs do on a searcher that is set up for a task. It turns a panic into an
// error about damage, unless *inCallback says that the caller's code raised it.
func (c *call) with(ctx context.Context, task int, inCallback *bool, do func(*searcher) error) error {
	segment, from, to := c.task(task)
	t, limit := c.searched[segment], maxPooled
	if to == len(c.patterns) && to > 1 {
		limit = maxPooledAfterMany
		if c.yield != nil && to >= manyPatterns {
			limit = -1
		}
	}
	return t.Guard(inCallback, func() error {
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
		s.listStrings(c.patterns[from:to])
		// A searcher that failed or panicked may be in any state, and is dropped.
		if err := do(s); err != nil {
			return err
		}
		if s.core.Reusable() && s.footprint() <= limit {
			clear(s.strings)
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
	// Footprint returns the bytes of the buffers that it keeps between calls.
	Footprint() int
	// Reusable reports whether it is worth keeping for the next call.
	Reusable() bool
}

func (s *segment) newFinder(ctx context.Context, searchable *searchable) (finder, error) {
	if s.file.force.scan {
		rules, err := s.rules(ctx)
		if err != nil {
			return nil, err
		}
		return rulescan.New(rules)
	}
	layout, err := s.reader(ctx)
	if err != nil {
		return nil, err
	}
	if !s.hasGrid() {
		return newGridlessFinder(s, layout)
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
	return s.core.Footprint() + cap(s.upper) + cap(s.split.window) + 8*cap(s.split.borders) +
		16*(cap(s.split.hits)+cap(s.tallier.list)) + 8*cap(s.tallier.dense)
}

// listStrings lists what to search for.
func (s *searcher) listStrings(patterns [][]byte) {
	s.strings, s.origins, s.upper = s.strings[:0], s.origins[:0], s.upper[:0]
	for i, pattern := range patterns {
		s.upper = splitByCase(s.upper, pattern, s.kinds, func(text []byte, in kinds) {
			s.strings, s.origins = append(s.strings, text), append(s.origins, origin{i, in})
		})
	}
}
