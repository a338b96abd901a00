package grid

// This file reports the points of a rectangle with the structure of Bose,
// He, Maheshwari and Morin, "Succinct Orthogonal Range Search Structures on a
// Grid with Applications to Text Indexing": a wavelet tree of wide fan-out, in
// which each level is a narrow grid that ranks, selects and reports in constant
// time.
//
// A row is written in base 16, the lg^ε n of the paper for 64-bit words. Level 0
// holds each column's first digit; each later level holds the next, with the
// columns stably sorted by the digit before. A query follows the digits of its
// first and last row down, takes the points of all the children between those
// two paths from the narrow grids, and brings each up with a select per level.
//
// It takes ⌈lg rows⌉ bits per column plus 14 %, and O((k+1) lg n / lg lg n) time
// for k points.

import (
	"context"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// A bose holds one point in each column.
type bose struct {
	levels []narrow
}

// EncodeBose returns the section for the given row of each column.
func EncodeBose(ctx context.Context, rowOf []uint32, rows uint32) ([]byte, error) {
	rowBits := bits.Len32(max(rows, 2) - 1)
	var w wire.Writer
	w.Int(rowBits)
	w.Int(len(rowOf))
	current, next := slices.Clone(rowOf), make([]uint32, len(rowOf))
	digits := make([]uint8, len(rowOf))
	for depth := range boseHeight(rowBits) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		shift, width := digitAt(rowBits, depth)
		for i, row := range current {
			digits[i] = uint8(row >> shift & (1<<width - 1))
		}
		level := newNarrow(digits, width)
		level.write(&w)
		places := level.starts
		for i, row := range current {
			next[places[digits[i]]] = row
			places[digits[i]]++
		}
		current, next = next, current
	}
	return w.Data(), nil
}

func boseHeight(rowBits int) int { return (rowBits + digitBits - 1) / digitBits }

// digitAt places a level's digit in a row. The first digit may be short.
func digitAt(rowBits, depth int) (shift, width int) {
	shift = (boseHeight(rowBits) - 1 - depth) * digitBits
	return shift, min(digitBits, rowBits-shift)
}

// OpenBose reads what EncodeBose wrote, in place.
func OpenBose(section []byte) (stages.Reporter, error) {
	r := wire.NewReader("grid", section)
	return openRanges(r, readBose(r).report)
}

func readBose(r *wire.Reader) *bose {
	rowBits, columns := r.Int(32), r.Int(1<<32-1)
	if rowBits == 0 {
		r.Failf("a grid's rows have no bits")
	}
	g := &bose{levels: make([]narrow, boseHeight(rowBits))}
	for depth := range g.levels {
		_, width := digitAt(rowBits, depth)
		g.levels[depth] = readNarrow(r, columns, width)
	}
	return g
}

// report appends the columns in [from, to) whose rows are in [low, high).
func (g *bose) report(ctx context.Context, dst []uint32, from, to, low, high int) ([]uint32, error) {
	if columns := g.levels[0].n; to > columns {
		return dst, wire.Corruptf("columns up to %d are wanted of a grid that has %d", to, columns)
	}
	q := boseQuery{ctx: ctx, levels: g.levels, found: dst}
	if from < to && low < high {
		q.visit(0, from, to, low, high)
	}
	return q.found, q.err
}

type boseQuery struct {
	ctx    context.Context
	levels []narrow
	found  []uint32
	err    error
}

// visit finds the points in [from, to) of a node, as positions in its level.
// The rows [low, high) count from the node's first.
func (q *boseQuery) visit(depth, from, to, low, high int) {
	level := &q.levels[depth]
	shift := (len(q.levels) - 1 - depth) * digitBits
	low, high = max(low, 0), min(high, 1<<level.width<<shift)
	// The children in [whole, end) lie entirely within the rows.
	whole, end := (low+1<<shift-1)>>shift, high>>shift
	if whole < end && to-from <= scanDigits {
		q.found = level.scan(q.found, from, to, whole, end)
	} else {
		for digit := whole; digit < end; digit++ {
			q.child(depth, digit, from, to, 0, 1<<shift)
		}
	}
	if first := low >> shift; first < whole && low < high {
		q.child(depth, first, from, to, low-first<<shift, high-first<<shift)
	}
	if end >= whole && end<<shift < high {
		q.child(depth, end, from, to, 0, high-end<<shift)
	}
}

// child finds the points in [from, to) of a node that have the given digit, and
// a row in [low, high) of that child's.
func (q *boseQuery) child(depth, digit, from, to, low, high int) {
	level := &q.levels[depth]
	first, last := level.rank(digit, from), level.rank(digit, to)
	if last-first > to-from && q.err == nil {
		q.err = wire.Corruptf("level %d of the grid counts %d of %d digits", depth, last-first, to-from)
	}
	if first >= last || q.err != nil {
		return
	}
	start, base := len(q.found), level.starts[digit]
	if low == 0 && high >= 1<<((len(q.levels)-1-depth)*digitBits) {
		for k := first; k < last; k++ {
			q.found = append(q.found, uint32(base+k))
		}
	} else {
		q.visit(depth+1, base+first, base+last, low, high)
	}
	for i := start; i < len(q.found) && q.err == nil; i++ {
		q.found[i] = uint32(level.find(digit, int(q.found[i])-base))
		if i&0xfff == 0xfff {
			q.err = q.ctx.Err()
		}
	}
}
