package fast

// This file turns each cut of a pattern into a rectangle (section 5.1 of the
// paper): the rows that end with the cut's left part, and the columns that start
// with its right part. Each is a range of a sorted list, found by binary search.

import (
	"context"
	"fmt"
	"math"

	"github.com/gidx-pipe/gidx/internal/index/layout"
)

// maxPattern is the longest pattern whose offsets fit the memo of a comparer.
const maxPattern = memoOffsets - 2

// fewColumns is the most columns whose rows are checked one by one, which is
// cheaper than a binary search over all rows.
const fewColumns = 8

// A Finder searches an Index. It is not safe for concurrent use.
type Finder struct {
	Climber
	filter   *filter
	forward  comparer // for the columns
	backward comparer // for the rows
	hashes   []uint64 // of each prefix of the pattern
	lefts    []int32  // the cuts that pass the filter, as the lengths of their left parts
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
		forward:  comparer{rules: &x.rules, axis: &s.columns, firsts: s.firsts},
		backward: comparer{rules: &x.rules, axis: &s.rows, backward: true},
	}, nil
}

// Cuts calls found for each cut of pattern that may have points, with the
// length of its left part and its rectangle.
func (f *Finder) Cuts(ctx context.Context, pattern []byte, found func(left int, rows, columns layout.Range)) error {
	if len(pattern) > maxPattern {
		return fmt.Errorf("a pattern of %d bytes is over the limit of %d", len(pattern), maxPattern)
	}
	inAlphabet := f.hashPrefixes(pattern)
	if !inAlphabet {
		return nil
	}
	f.lefts = f.filter.passingCuts(f.hashes, f.lefts[:0])
	if len(f.lefts) == 0 {
		return nil
	}
	f.forward.reset(pattern)
	f.backward.reset(pattern)
	for i, left := range f.lefts {
		if i%64 == 63 && ctx.Err() != nil {
			return ctx.Err()
		}
		rows, columns := f.rectangle(int(left), len(pattern)-int(left))
		if !rows.Empty() && !columns.Empty() {
			found(int(left), rows, columns)
		}
	}
	if f.forward.damaged || f.backward.damaged {
		return errTooTall
	}
	return nil
}

// rectangle returns the rows and the columns of the cut whose parts have the given
// lengths. It may leave out rows that have no point in those columns.
//
// The right part starts at offset left of the pattern, and the left part, read
// backwards, at offset right of the reversed pattern.
func (f *Finder) rectangle(left, right int) (rows, columns layout.Range) {
	// The longer part goes first, as it is the more likely to match nothing.
	if left > right {
		rows = f.search(&f.backward, right)
		if rows.Empty() {
			return rows, columns
		}
		return rows, f.search(&f.forward, left)
	}
	columns = f.search(&f.forward, left)
	if columns.Empty() {
		return rows, columns
	}
	if columns.End-columns.Start > fewColumns {
		return f.search(&f.backward, right), columns
	}

	// There are few columns. A look-up in the table is still the quickest way to
	// the rows, if the left part is there.
	if left <= f.sides.tableBytes {
		key, _ := f.sides.keys(f.backward.text[right:])
		if found, ok := f.sides.rows.table.find(key); ok {
			return found, columns
		}
	}
	// Otherwise test the row of each column's point, which is the symbol before
	// the column. The rows that match are consecutive, so a row between two that
	// have matched needs no test.
	rows.Start = math.MaxInt
	for column := columns.Start; column < columns.End; column++ {
		row := int(f.rules.rhs.Get(int(f.sides.positions.Get(column)) - 1))
		untested := row < rows.Start || row >= rows.End
		if untested && f.rules.length(row) >= uint64(left) && f.backward.compare(row, alone, right) == match {
			rows.Start, rows.End = min(rows.Start, row), max(rows.End, row+1)
		}
	}
	return rows, columns
}

// search returns the rows or the columns, whichever c compares, that start with
// its text from an offset on.
func (f *Finder) search(c *comparer, at int) layout.Range {
	length := len(c.text) - at
	least, greatest := f.sides.keys(c.text[at:])
	if length <= f.sides.tableBytes {
		if found, ok := c.axis.table.find(least); ok {
			return found
		}
	}

	// The keys give a few candidates for each end of the range. If a key holds the
	// whole text, all that lies between those candidates is known to match.
	start, end := c.axis.bracket(least, greatest)
	if length <= f.sides.keyBytes && start.last <= end.first {
		return layout.Range{
			Start: f.firstAtLeast(match, c, at, start.first, start.last),
			End:   f.firstAtLeast(greater, c, at, end.first, end.last),
		}
	}

	// Otherwise bisect until one entry matches, and then find each end from there.
	lo, hi := start.first, end.last
	for lo < hi {
		mid := (lo + hi) / 2
		switch f.compareEntry(c, mid, at) {
		case match:
			return layout.Range{
				Start: f.firstAtLeast(match, c, at, lo, mid),
				End:   f.firstAtLeast(greater, c, at, mid+1, hi),
			}
		case greater:
			hi = mid
		default:
			lo = mid + 1
		}
	}
	return layout.Range{}
}

// firstAtLeast returns the first entry in [lo, hi) whose outcome is at least the
// wanted one, or hi.
func (f *Finder) firstAtLeast(wanted outcome, c *comparer, at, lo, hi int) int {
	for lo < hi {
		mid := (lo + hi) / 2
		if f.compareEntry(c, mid, at) >= wanted {
			hi = mid
		} else {
			lo = mid + 1
		}
	}
	return lo
}

// compareEntry compares row i or column i, whichever c compares, with its text
// from an offset on.
func (f *Finder) compareEntry(c *comparer, i, at int) outcome {
	if c.backward {
		return c.compare(i, alone, at)
	}
	position := int(f.sides.positions.Get(i))
	return c.compare(int(f.rules.rhs.Get(position)), position, at)
}
