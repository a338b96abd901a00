package compact

// This file turns each cut of a pattern into a rectangle (section 5.1). On each
// side a Patricia tree places the key among the sampled strings with one
// comparison, and a binary search between two samples finishes in lg Sample more.

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/patricia"
)

// A Finder searches an Index. It is not safe for concurrent use.
type Finder struct {
	matchers [2]matcher // by direction
	*Climber
}

// NewFinder returns the working state for searches by one goroutine.
func (x *Index) NewFinder() (*Finder, error) {
	climber, err := x.NewClimber()
	if err != nil {
		return nil, err
	}
	f := &Finder{Climber: climber}
	for d := range f.matchers {
		f.matchers[d] = matcher{cursor: cursor{Index: x}, side: direction(d)}
	}
	return f, nil
}

// Cuts calls add for each cut of pattern that has both rows and columns.
func (f *Finder) Cuts(ctx context.Context, pattern []byte, add func(left int, rows, columns layout.Range)) error {
	if f.labels.Len() == 0 || int64(len(pattern)) > f.start(f.leaves.Len()) {
		return nil
	}
	reversed, period := slices.Clone(pattern), 0
	slices.Reverse(reversed)
	if len(pattern) >= longPattern {
		period = shortestPeriod(pattern)
	}
	columns, rows := &f.matchers[forwards], &f.matchers[backwards]
	columns.begin(pattern, period)
	rows.begin(reversed, period)
	defer columns.begin(nil, 0)
	defer rows.begin(nil, 0)
	for left := 1; left < len(pattern); left++ {
		// The longer part goes first, since it is the likelier to match nothing.
		from, first := [2]int{forwards: left, backwards: len(pattern) - left}, forwards
		if left > len(pattern)-left {
			first = backwards
		}
		var found [2]layout.Range
		if found[first] = f.matchers[first].search(from[first]); found[first].Start < found[first].End {
			found[1-first] = f.matchers[1-first].search(from[1-first])
		}
		if err := cmp.Or(rows.err, columns.err, ctx.Err()); err != nil {
			return err
		}
		if found[1-first].Start < found[1-first].End {
			add(left, found[backwards], found[forwards])
		}
	}
	return nil
}

// search returns the strings that start with text[from:].
func (m *matcher) search(from int) layout.Range {
	limit := min(len(m.text), from+patricia.Depth)
	first, end := m.patricias[m.side].Search(m.text[from:limit], func(sample int) (shared, next int) {
		to, next := m.match(sample*m.Sample, from, limit)
		return to - from, next
	})
	low, high := max((first-1)*m.Sample+1, 0), min(end*m.Sample, m.strings(m.side))
	if first < end && limit == len(m.text) {
		return m.widen(from, layout.Range{Start: first * m.Sample, End: min((end-1)*m.Sample+1, high)}, low, high)
	}
	for low < high {
		middle := low + (high-low)/2
		switch sign := m.order(middle, from); {
		case sign < 0:
			low = middle + 1
		case sign > 0:
			high = middle
		default:
			return m.widen(from, layout.Range{Start: middle, End: middle + 1}, low, high)
		}
	}
	return layout.Range{}
}

// widen extends a range of matches to all those within [low, high).
func (m *matcher) widen(from int, known layout.Range, low, high int) layout.Range {
	return layout.Range{
		Start: low + sort.Search(known.Start-low, func(i int) bool { return m.order(low+i, from) == 0 }),
		End:   known.End + sort.Search(high-known.End, func(i int) bool { return m.order(known.End+i, from) != 0 }),
	}
}
