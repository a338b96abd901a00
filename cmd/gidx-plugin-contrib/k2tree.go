package main

// This file is the grid of Brisaboa, Ladra and Navarro, "k²-trees for
// compact web graph representation" (2009). The grid, padded to a square, is
// cut into k × k parts, and each part that holds a point is cut again, down to
// single cells. Every cut is k² bits that say which parts hold one. The cuts
// stand level by level, so the one below bit i starts at k² × rank(i+1).
//
// A section is three words (lg k, levels, columns) and that bit vector. A
// rectangle of h × w cells takes O(h + w + points × levels) steps.

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// k2Grid is the grid contrib/k2tree.
type k2Grid struct {
	K int `option:"k" doc:"parts along each side of a node: 2, or 4 for half the levels in more space"`
}

// Validate checks the options.
func (g k2Grid) Validate() error {
	if g.K != 2 && g.K != 4 {
		return fmt.Errorf("k is %d; it can be 2 or 4", g.K)
	}
	return nil
}

// Build implements [structures.Grid]. Sorting the points by their paths from
// the root puts the nodes of every level in order.
func (g k2Grid) Build(ctx context.Context, points *structures.Points) ([]byte, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	step := bits.TrailingZeros(uint(g.K))
	levels := max(1, (bits.Len32(max(points.Rows, uint32(len(points.RowOf))))+step-1)/step)
	paths := make([]uint64, len(points.RowOf))
	for column, row := range points.RowOf {
		for shift := (levels - 1) * step; shift >= 0; shift -= step {
			paths[column] = paths[column]<<(2*step) | uint64(int(row)>>shift%g.K*g.K+column>>shift%g.K)
		}
	}
	slices.Sort(paths)
	var tree bitvec.Builder
	size, parts := 0, g.K*g.K
	for shift := 2 * step * (levels - 1); shift >= 0 && ctx.Err() == nil; shift -= 2 * step {
		for i, path := range paths {
			if i == 0 || (path^paths[i-1])>>(shift+2*step) != 0 {
				for range parts {
					tree.Append(false)
				}
				size += parts
			}
			tree.Set(size - parts + int(path>>shift%uint64(parts)))
		}
	}
	var w wire.Writer
	for _, v := range []int{step, levels, len(points.RowOf)} {
		w.Int(v)
	}
	vector := tree.Vector(bitvec.None, bitvec.None)
	vector.Write(&w)
	return w.Data(), ctx.Err()
}

// Open implements [structures.Grid].
func (k2Grid) Open(_ context.Context, section []byte) (structures.Reporter, error) {
	in := wire.NewReader("grid", section)
	t := &k2Tree{step: in.Int(2), levels: in.Int(32)}
	t.columns, t.bits = in.Int(math.MaxUint32), bitvec.Read(in)
	if t.step == 0 || t.levels == 0 || t.step*t.levels > 32 || t.columns > t.bits.Len() {
		in.Failf("a tree of %d bits has %d levels of fan-out 2^%d, and %d points", t.bits.Len(), t.levels, 2*t.step, t.columns)
	}
	if err := in.Close(); err != nil {
		return nil, err
	}
	return t, nil
}

type k2Tree struct {
	step, levels, columns int
	bits                  bitvec.Vector
}

// A k2Walk finds the points of one rectangle.
type k2Walk struct {
	*k2Tree
	structures.Rectangle
	found []uint32
	steps int // left before the tree must be damaged: a true one visits no node twice
}

// Report implements [structures.Reporter].
func (t *k2Tree) Report(ctx context.Context, rectangles []structures.Rectangle, found *structures.Found) error {
	for _, r := range rectangles {
		if t.columns > 0 && r.RowStart < r.RowEnd && r.ColumnStart < r.ColumnEnd {
			w := k2Walk{t, r, found.Columns, t.bits.Len()}
			if w.visit(0, 0, 0, (t.levels-1)*t.step); w.steps < 0 {
				return wire.Corruptf("section \"grid\": the nodes of the k²-tree do not form a tree")
			}
			found.Columns = w.found
		}
		if found.Ends = append(found.Ends, len(found.Columns)); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// visit searches the node whose bits start at first and whose corner is at row
// and column. Its parts have sides of 2^shift.
func (w *k2Walk) visit(first, row, column, shift int) {
	k := 1 << w.step
	if w.steps--; first+k*k > w.bits.Len() {
		w.steps = -1
	}
	overlap := func(corner int, start, end uint32) (int, int) {
		return max(0, int(start)-corner) >> shift, min(k-1, (int(end)-1-corner)>>shift)
	}
	left, right := overlap(column, w.ColumnStart, w.ColumnEnd)
	for i, bottom := overlap(row, w.RowStart, w.RowEnd); i <= bottom; i++ {
		for j := left; j <= right && w.steps >= 0; j++ {
			switch bit := first + i*k + j; {
			case !w.bits.Get(bit):
			case shift == 0:
				w.found = append(w.found, uint32(column+j))
			default:
				w.visit(w.bits.Rank1(bit+1)*k*k, row+i<<shift, column+j<<shift, shift-w.step)
			}
		}
	}
}
