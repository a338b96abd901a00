package grid

// This file reports the points of a rectangle from a wavelet tree over
// the row of each column (section 2.2 of the paper), laid out as Claude,
// Navarro and Ordóñez's wavelet matrix, which needs no node boundaries.
//
// Level 0 holds the highest bit of each column's row. Each later level holds
// the next bit, with the columns that had a 0 moved, in order, before those that
// had a 1. A query goes down by rank to the nodes that lie within its rows, and
// each point comes back up by select.
//
// It takes ⌈lg rows⌉ bits per column plus 8 %, and O((k+1) lg rows) time for k
// points.

import (
	"context"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// A wavelet holds one point in each column.
type wavelet struct {
	levels []waveletLevel
}

type waveletLevel struct {
	bits  bitvec.Vector
	zeros int
}

// EncodeWavelet returns the section for the given row of each column.
func EncodeWavelet(ctx context.Context, rowOf []uint32, rows uint32) ([]byte, error) {
	height := bits.Len32(max(rows, 2) - 1)
	var w wire.Writer
	w.Int(height)
	current, ones := slices.Clone(rowOf), []uint32(nil)
	for bit := height - 1; bit >= 0; bit-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b, zeros := bitvec.Zeros(len(current)), current[:0]
		ones = ones[:0]
		for i, row := range current {
			if row>>bit&1 == 0 {
				zeros = append(zeros, row)
			} else {
				b.Set(i)
				ones = append(ones, row)
			}
		}
		current = append(zeros, ones...)
		v := b.Vector(bitvec.Small, bitvec.Small)
		v.Write(&w)
	}
	return w.Data(), nil
}

// OpenWavelet reads what EncodeWavelet wrote, in place.
func OpenWavelet(section []byte) (stages.Reporter, error) {
	r := wire.NewReader("grid", section)
	return openRanges(r, readWavelet(r).report)
}

func readWavelet(r *wire.Reader) *wavelet {
	m := &wavelet{levels: make([]waveletLevel, r.Int(32))}
	if len(m.levels) == 0 {
		r.Failf("a wavelet matrix has no levels")
	}
	for i := range m.levels {
		l := &m.levels[i]
		l.bits = bitvec.Read(r)
		l.zeros = l.bits.Rank0(l.bits.Len())
		if l.bits.Len() != m.levels[0].bits.Len() {
			r.Failf("level %d has %d columns, and level 0 has %d", i, l.bits.Len(), m.levels[0].bits.Len())
		}
	}
	return m
}

// report appends the columns in [from, to) whose rows are in [low, high).
func (m *wavelet) report(ctx context.Context, dst []uint32, from, to, low, high int) ([]uint32, error) {
	columns := m.levels[0].bits.Len()
	if to > columns {
		return dst, wire.Corruptf("columns up to %d are wanted of a grid that has %d", to, columns)
	}
	q := waveletQuery{ctx: ctx, levels: m.levels, low: low, high: high, found: dst}
	q.visit(0, 0, from, to)
	return q.found, q.err
}

type waveletQuery struct {
	ctx       context.Context
	levels    []waveletLevel
	low, high int
	found     []uint32
	err       error
}

// visit finds the points in [from, to) of the node whose rows start at first,
// as positions in the node's level.
func (q *waveletQuery) visit(depth, first, from, to int) {
	last := first + 1<<(len(q.levels)-depth)
	if from >= to || max(first, q.low) >= min(last, q.high) || q.err != nil {
		return
	}
	if q.low <= first && last <= q.high {
		for i := from; i < to; i++ {
			q.found = append(q.found, uint32(i))
		}
		return
	}
	l := &q.levels[depth]
	onesFrom, onesTo := l.bits.Rank1(from), l.bits.Rank1(to)
	if ones := onesTo - onesFrom; ones < 0 || ones > to-from {
		q.err = wire.Corruptf("level %d of the grid counts %d ones in %d bits", depth, ones, to-from)
		return
	}
	start := len(q.found)
	q.visit(depth+1, first, from-onesFrom, to-onesTo)
	q.visit(depth+1, (first+last)/2, l.zeros+onesFrom, l.zeros+onesTo)
	q.lift(l, q.found[start:])
}

// lift turns positions in the level below l into positions in l.
func (q *waveletQuery) lift(l *waveletLevel, positions []uint32) {
	for i, position := range positions {
		if i&0xfff == 0xfff && q.err == nil {
			q.err = q.ctx.Err()
		}
		if q.err != nil {
			return
		}
		if at := int(position); at < l.zeros {
			positions[i] = uint32(l.bits.Select0(at))
		} else {
			positions[i] = uint32(l.bits.Select1(at - l.zeros))
		}
	}
}
