package fast

import (
	"context"
	"fmt"
	"math"
)

// maxPattern is the longest pattern whose offsets fit the memo of a reading.
const maxPattern = memoEpochs - 2

// fewColumns is the most columns whose rows are checked one by one, which is
// cheaper than a binary search over all rows.
const fewColumns = 8

// A Finder searches an Index. It is not safe for concurrent use.
type Finder struct {
	Climber
	filter   *filter
	forward  reading
	backward reading
	hashes   []uint64
	lefts    []int32
}

// NewFinder returns the working state for searches by one goroutine.
func (x *Index) NewFinder() (*Finder, error) {
	s, err := x.sides()
	if err != nil {
		return nil, err
	}
	filter, err := x.filter()
	if err != nil {
		return nil, err
	}
	return &Finder{
		Climber:  Climber{index: x, rules: &x.rules, sides: s},
		filter:   filter,
		forward:  reading{rules: &x.rules, axis: &s.columns, firsts: s.firsts},
		backward: reading{rules: &x.rules, axis: &s.rows, backward: true},
	}, nil
}

// Cuts calls found for each cut of pattern that may have points, with the
// length of its left part and its rectangle.
func (f *Finder) Cuts(ctx context.Context, pattern []byte, found func(left int, rows, columns Range)) error {
	if len(pattern) > maxPattern {
		return fmt.Errorf("a pattern of %d bytes is over the limit of %d", len(pattern), maxPattern)
	}
	if !f.hashPrefixes(pattern) {
		return nil
	}
	f.lefts = f.filter.sift(f.hashes, f.lefts[:0])
	if len(f.lefts) == 0 {
		return nil
	}
	f.forward.reset(pattern)
	f.backward.reset(pattern)
	for i, left := range f.lefts {
		if i%64 == 63 && ctx.Err() != nil {
			return ctx.Err()
		}
		if rows, columns := f.rectangle(int(left), len(pattern)-int(left)); !rows.Empty() && !columns.Empty() {
			found(int(left), rows, columns)
		}
	}
	if f.forward.damaged || f.backward.damaged {
		return errTooTall
	}
	return nil
}

// rectangle searches for the longer part of a cut first, as that is the one
// more likely to match nothing.
func (f *Finder) rectangle(left, right int) (rows, columns Range) {
	if left > right {
		if rows = f.search(&f.backward, right); rows.Empty() {
			return rows, columns
		}
		return rows, f.search(&f.forward, left)
	}
	if columns = f.search(&f.forward, left); columns.Empty() {
		return rows, columns
	}
	if columns.End-columns.Start > fewColumns {
		return f.search(&f.backward, right), columns
	}
	if left <= f.sides.commonBytes {
		least, _ := f.sides.keys(f.backward.text[right:])
		if found, ok := f.sides.rows.commons.find(least); ok {
			return found, columns
		}
	}
	rows.Start = math.MaxInt
	for column := columns.Start; column < columns.End; column++ {
		row := int(f.rules.rhs.Get(int(f.sides.positions.Get(column)) - 1))
		if (row < rows.Start || row >= rows.End) && f.rules.length(row) >= uint64(left) &&
			f.backward.compare(row, -1, right) == match {
			rows = Range{Start: min(rows.Start, row), End: max(rows.End, row+1)}
		}
	}
	return rows, columns
}

// probe compares row or column i, as the reading's direction has it, with the
// text from an offset on.
func (f *Finder) probe(r *reading, i, at int) verdict {
	if r.backward {
		return r.compare(i, -1, at)
	}
	position := int(f.sides.positions.Get(i))
	return r.compare(int(f.rules.rhs.Get(position)), position, at)
}

// search returns the rows or columns that start with the text from an offset on.
func (f *Finder) search(r *reading, at int) Range {
	least, greatest := f.sides.keys(r.text[at:])
	if len(r.text)-at <= f.sides.commonBytes {
		if found, ok := r.axis.commons.find(least); ok {
			return found
		}
	}
	start, end := r.axis.bracket(least, greatest)
	if len(r.text)-at <= f.sides.keyBytes && start.End <= end.Start {
		// The keys hold all of the text, so what lies between the brackets matches.
		return Range{Start: f.bound(r, at, start.Start, start.End, match), End: f.bound(r, at, end.Start, end.End, greater)}
	}
	lo, hi := start.Start, end.End
	for lo < hi {
		switch mid := (lo + hi) / 2; f.probe(r, mid, at) {
		case match:
			return Range{Start: f.bound(r, at, lo, mid, match), End: f.bound(r, at, mid+1, hi, greater)}
		case greater:
			hi = mid
		default:
			lo = mid + 1
		}
	}
	return Range{}
}

// bound returns the first entry in [lo, hi) whose verdict is at least v, or hi.
func (f *Finder) bound(r *reading, at, lo, hi int, v verdict) int {
	for lo < hi {
		if mid := (lo + hi) / 2; f.probe(r, mid, at) >= v {
			hi = mid
		} else {
			lo = mid + 1
		}
	}
	return lo
}
