package compact

// This file turns each cut of a pattern into a rectangle (section 5.1). On each
// side, a Patricia tree places the cut's part among the sampled strings with one
// comparison, and a binary search between two samples finishes in lg Sample more.
//
// The trees know only the first succinct.PatriciaDepth bytes of each string. For a longer
// part, the binary search also covers all samples that share those bytes with it.

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/stages"
)

// A Finder searches an Index. It is not safe for concurrent use.
type Finder struct {
	*Climber
	comparers [2]comparer // by direction
}

// NewFinder returns the working state for searches by one goroutine.
func (x *Index) NewFinder() (stages.Finder, error) {
	if err := x.searchable(); err != nil {
		return nil, err
	}
	f := &Finder{Climber: x.newClimber()}
	for d := range f.comparers {
		f.comparers[d] = comparer{cursor: cursor{Index: x}, side: direction(d)}
	}
	return f, nil
}

// Cuts appends to dst each cut of pattern that has both rows and columns.
func (f *Finder) Cuts(ctx context.Context, pattern []byte, dst []stages.Cut) ([]stages.Cut, error) {
	if f.labels.Len() == 0 || int64(len(pattern)) > f.start(f.leaves.Len()) {
		return dst, nil
	}
	reversed, period := slices.Clone(pattern), 0
	slices.Reverse(reversed)
	if len(pattern) >= longPattern {
		period = shortestPeriod(pattern)
	}
	forward, backward := &f.comparers[forwards], &f.comparers[backwards]
	forward.begin(pattern, period)
	backward.begin(reversed, period)
	// The Finder outlives the call, and must not keep the pattern or the maps.
	defer forward.begin(nil, 0)
	defer backward.begin(nil, 0)
	for left := 1; left < len(pattern); left++ {
		rows, columns := f.rectangle(left, len(pattern)-left)
		if err := cmp.Or(backward.err, forward.err, ctx.Err()); err != nil {
			return dst, err
		}
		if !rows.Empty() && !columns.Empty() {
			dst = append(dst, layout.CutOf(left, rows, columns))
		}
	}
	return dst, nil
}

// rectangle returns the rows and the columns of the cut whose parts have the given
// lengths. The right part starts at offset left of the pattern, and the left part,
// read backwards, at offset right of the reversed pattern.
func (f *Finder) rectangle(left, right int) (rows, columns layout.Range) {
	forward, backward := &f.comparers[forwards], &f.comparers[backwards]
	// The longer part goes first, as it is the more likely to match nothing.
	if left > right {
		rows = backward.search(right)
		if !rows.Empty() {
			columns = forward.search(left)
		}
		return rows, columns
	}
	columns = forward.search(left)
	if !columns.Empty() {
		rows = backward.search(right)
	}
	return rows, columns
}

// search returns the strings that start with text[from:].
func (c *comparer) search(from int) layout.Range {
	// The samples in [first, end) start with text[from:limit].
	limit := min(len(c.text), from+succinct.PatriciaDepth)
	first, end := c.patricias[c.side].Search(c.text[from:limit], func(sample int) (shared, next int) {
		to, next := c.match(sample*c.Sample, from, limit)
		return to - from, next
	})
	// All matches lie strictly between the sample before those and the one after.
	low, high := max((first-1)*c.Sample+1, 0), min(end*c.Sample, c.strings(c.side))

	// If the tree saw the whole text, its samples match, and so does all between them.
	if first < end && limit == len(c.text) {
		known := layout.Range{Start: first * c.Sample, End: min((end-1)*c.Sample+1, high)}
		return c.widen(from, known, low, high)
	}
	// Otherwise bisect until one string matches.
	for low < high {
		middle := low + (high-low)/2
		sign := c.order(middle, from)
		switch {
		case sign < 0:
			low = middle + 1
		case sign > 0:
			high = middle
		default:
			return c.widen(from, layout.Range{Start: middle, End: middle + 1}, low, high)
		}
	}
	return layout.Range{}
}

// widen extends a range of matches to all those within [low, high).
func (c *comparer) widen(from int, known layout.Range, low, high int) layout.Range {
	return layout.Range{
		Start: low + sort.Search(known.Start-low, func(i int) bool { return c.order(low+i, from) == 0 }),
		End:   known.End + sort.Search(high-known.End, func(i int) bool { return c.order(known.End+i, from) != 0 }),
	}
}
