package fast

// This file turns each cut of a pattern into a rectangle (section 5.1 of the
// paper): the rows that end with the cut's left part, and the columns that start
// with its right part. Each is a range of a sorted list, found by binary search.

import (
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/stages"
)

// maxPattern is the longest pattern whose offsets fit the memo of a comparer.
const maxPattern = memoOffsets - 2

const (
	// fewColumns is the most columns whose points are tested one by one, which is
	// cheaper than two binary searches.
	fewColumns = 8
	// fewRows is the most rows whose lengths are read one by one.
	fewRows = 64
)

// A Finder searches an Index. It is not safe for concurrent use.
type Finder struct {
	Climber
	filter   *filter
	forward  comparer // for the columns
	backward comparer // for the rows
	hashes   []uint64 // of each prefix of the pattern
	lefts    []int32  // the cuts that pass the filter, as the lengths of their left parts

	rows, columns bracketer
}

// NewFinder returns the working state for searches by one goroutine.
func (x *Index) NewFinder() (stages.Finder, error) {
	s, err := x.sides()
	if err != nil {
		return nil, err
	}
	filter, err := x.filter()
	if err != nil {
		return nil, err
	}
	f := &Finder{
		Climber:  Climber{index: x, rules: &x.rules, sides: s},
		filter:   filter,
		forward:  comparer{rules: &x.rules, firsts: s.firsts},
		backward: comparer{rules: &x.rules, backward: true},
	}
	f.forward.opposite, f.backward.opposite = &f.backward, &f.forward
	return f, nil
}

// Cuts appends to dst each cut of pattern that may have points.
func (f *Finder) Cuts(ctx context.Context, pattern []byte, dst []stages.Cut) ([]stages.Cut, error) {
	if len(pattern) > maxPattern {
		return dst, fmt.Errorf("a pattern of %d bytes is over the limit of %d", len(pattern), maxPattern)
	}
	inAlphabet := f.hashPrefixes(pattern)
	if !inAlphabet {
		return dst, nil
	}
	f.lefts = f.filter.passingCuts(f.hashes, f.lefts[:0])
	if len(f.lefts) == 0 {
		return dst, nil
	}
	f.forward.reset(pattern)
	f.backward.reset(pattern)
	for from := 0; from < len(f.lefts); from += cutBatch {
		if from > 0 && ctx.Err() != nil {
			return dst, ctx.Err()
		}
		for i, left := range f.findBrackets(f.lefts[from:min(from+cutBatch, len(f.lefts))]) {
			rows, columns := f.rectangle(int(left), len(pattern)-int(left), &f.rows.brackets[i], &f.columns.brackets[i])
			if !rows.Empty() && !columns.Empty() {
				dst = append(dst, layout.CutOf(int(left), rows, columns))
			}
		}
	}
	if f.forward.damaged || f.backward.damaged {
		return dst, errTooTall
	}
	return dst, nil
}

// findBrackets fills f.rows and f.columns for a batch of cuts. It drops from lefts
// those that can have no column, and returns the others.
//
// The right part of a cut starts at offset left of the pattern, and the left part,
// read backwards, at offset right of the reversed pattern.
func (f *Finder) findBrackets(lefts []int32) []int32 {
	s := f.sides
	f.columns.find(&s.columns, &s.keyCode, f.forward.text, lefts)
	var rights [cutBatch]int32
	kept := 0
	for i, left := range lefts {
		lefts[kept], rights[kept] = left, int32(len(f.forward.text))-left
		f.columns.brackets[kept] = f.columns.brackets[i]
		if !f.columns.brackets[i].outer().Empty() {
			kept++
		}
	}
	f.rows.find(&s.rows, &s.keyCode, f.backward.text, rights[:kept])
	return lefts[:kept]
}

// rectangle returns the rows and the columns of the cut whose parts have the given
// lengths and brackets. It may leave out rows and columns that have no point there.
func (f *Finder) rectangle(left, right int, rowBracket, columnBracket *bracket) (rows, columns layout.Range) {
	if left > f.sides.keyBytes {
		f.dropShortRows(rowBracket, left)
	}
	rows, columns = rowBracket.outer(), columnBracket.outer()
	switch {
	case rows.Empty():
		return rows, columns
	case columns.End-columns.Start <= fewColumns:
		return f.testPoints(left, right, rowBracket, columnBracket)
	case left > right: // the longer part goes first, as it is the more likely to match nothing
		rows = f.search(&f.backward, right, rowBracket)
		if rows.Empty() {
			return rows, columns
		}
		return rows, f.search(&f.forward, left, columnBracket)
	}
	columns = f.search(&f.forward, left, columnBracket)
	if columns.Empty() {
		return rows, columns
	}
	return f.search(&f.backward, right, rowBracket), columns
}

// dropShortRows narrows a bracket past the rows at its ends that are shorter than
// a left part. Their lengths lie side by side, so they are far cheaper to read
// than one row is to compare, and often no row is left.
func (f *Finder) dropShortRows(b *bracket, left int) {
	rows := b.outer()
	if rows.End-rows.Start > fewRows {
		return
	}
	for rows.Start < rows.End && f.rules.length(rows.Start) < uint64(left) {
		rows.Start++
	}
	for rows.Start < rows.End && f.rules.length(rows.End-1) < uint64(left) {
		rows.End--
	}
	b.start.first, b.end.last = rows.Start, rows.End
}

// testPoints is rectangle for a cut with few columns. It takes the point of each,
// whose row is the symbol before the column. Only a point within the bracket of
// the rows needs any comparison.
func (f *Finder) testPoints(left, right int, rowBracket, columnBracket *bracket) (rows, columns layout.Range) {
	candidates, possibleRows := columnBracket.outer(), rowBracket.outer()
	sureRows, sureColumns := f.sure(rowBracket, left), f.sure(columnBracket, right)
	for column := candidates.Start; column < candidates.End; column++ {
		position := int(f.sides.positions.Get(column))
		row := int(f.rules.rhs.Get(position - 1))
		if !holds(possibleRows, row) {
			continue
		}
		// The rows that match are consecutive, so one between two that have matched
		// needs no test.
		if !holds(sureRows, row) && !holds(rows, row) {
			if f.rules.length(row) < uint64(left) || f.backward.compare(row, alone, right) != match {
				continue
			}
		}
		rows = including(rows, row)
		if !holds(sureColumns, column) {
			result := f.forward.compare(int(f.rules.rhs.Get(position)), position, left)
			if result == greater { // and so are the later columns
				break
			}
			if result != match {
				continue
			}
		}
		columns = including(columns, column)
	}
	return rows, columns
}

// sure returns the entries of a bracket that are known to start with a part of the
// given length. There are none unless a key holds the whole part.
func (f *Finder) sure(b *bracket, length int) layout.Range {
	if length > f.sides.keyBytes {
		return layout.Range{}
	}
	return layout.Range{Start: b.start.last, End: b.end.first}
}

func holds(r layout.Range, i int) bool { return r.Start <= i && i < r.End }

// including returns the smallest range that holds r and i.
func including(r layout.Range, i int) layout.Range {
	if r.Empty() {
		return layout.Range{Start: i, End: i + 1}
	}
	return layout.Range{Start: min(r.Start, i), End: max(r.End, i+1)}
}

// search returns the rows or the columns, whichever c compares, that start with
// its text from an offset on. They lie within the bracket.
func (f *Finder) search(c *comparer, at int, b *bracket) layout.Range {
	// The bracket has a few candidates for each end of the range. If a key holds the
	// whole text, all that lies between those candidates is known to match.
	length, start, end := len(c.text)-at, b.start, b.end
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
