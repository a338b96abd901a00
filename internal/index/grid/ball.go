package grid

// This file reports the points of a rectangle by ball inheritance, after
// Chan, Larsen and Pătraşcu, "Orthogonal Range Searching on the RAM, Revisited".
//
// The N columns are the leaves of a binary tree of height h = ⌈lg N⌉. Each point
// is a ball that starts at the root and goes down to its column, and each node
// lists the balls that pass through it, sorted by row. A rectangle's rows are
// therefore one range of every node's list, and its columns are the leaves of
// O(h) nodes. A query finds those ranges by rank, as in a wavelet tree, and then
// follows each ball to its leaf.
//
// The lists of one height stand side by side in a level. A node of height t has
// 2^t columns and one ball for each, so its balls have the same positions in the
// level as its columns have in the grid, and at height 0 a position is a column.
//
// One bit for each ball and level says which child the ball goes to. For a base
// B, a level whose height is a multiple of B^i also has skip pointers, which go
// down B^i levels at once in O(B^i) bits each. A ball then takes as many steps
// as the digits of its height, in base B, add up to. The structure has
// O(N h lg_B h) bits, and reports k points in O(h + k B lg_B h) time.

import (
	"context"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// The bases that a grid may have. With the largest, a tree of up to 2^31 columns
// has no skip pointers.
const (
	MinBase = 2
	MaxBase = 32
)

// A ball holds one point in each column.
type ball struct {
	rowOf     packed.Array // the row of each column's point
	rowStarts packed.Array // where each row's balls start in the root, and then N
	levels    []ballLevel  // by height; that of the leaves, 0, is empty
}

// A ballLevel holds the balls of all the nodes of one height.
type ballLevel struct {
	goesRight bitvec.Vector
	skip      skip
	steps     int // that a ball takes from here to its leaf
}

// treeHeight is at least 1, so that a level's bits vouch for the number of columns.
func treeHeight(columns int) int { return bits.Len(uint(max(columns, 2) - 1)) }

// EncodeBall returns the section for the given row of each column.
func EncodeBall(ctx context.Context, rowOf []uint32, rows uint32, base int) ([]byte, error) {
	balls, rowStarts := sortByRow(rowOf, rows)
	var w wire.Writer
	w.Int(base)
	for _, array := range []packed.Array{packed.Of(rowOf), packed.Of(rowStarts)} {
		array.Write(&w)
	}
	below := make([]uint32, len(balls))
	for height := treeHeight(len(balls)); height > 0; height-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		goesRight := splitBalls(balls, below, height)
		goesRight.Write(&w)
		if span := spanAt(height, base); span > 1 {
			writeSkip(&w, balls, height, span)
		}
		balls, below = below, balls
	}
	return w.Data(), nil
}

// sortByRow returns the root's balls, each as its column, and where each row starts.
func sortByRow(rowOf []uint32, rows uint32) (balls, rowStarts []uint32) {
	rowStarts = make([]uint32, int(rows)+1)
	for _, row := range rowOf {
		rowStarts[row]++
	}
	for row := range rows {
		rowStarts[row+1] += rowStarts[row]
	}
	// Each entry is now the end of its row, and sinks to the start as the row
	// is filled from the back.
	balls = make([]uint32, len(rowOf))
	for column := len(rowOf) - 1; column >= 0; column-- {
		row := rowOf[column]
		rowStarts[row]--
		balls[rowStarts[row]] = uint32(column)
	}
	return balls, rowStarts
}

// splitBalls fills the level below the given one, and returns which balls go right.
func splitBalls(balls, below []uint32, height int) bitvec.Vector {
	goesRight, half := bitvec.Zeros(len(balls)), 1<<(height-1)
	for start := 0; start < len(balls); start += 2 * half {
		next := [2]int{start, start + half}
		for i, column := range balls[start:min(start+2*half, len(balls))] {
			side := column >> (height - 1) & 1
			if side == 1 {
				goesRight.Set(start + i)
			}
			below[next[side]] = column
			next[side]++
		}
	}
	return goesRight.Vector(bitvec.None, bitvec.None)
}

// OpenBall reads what EncodeBall wrote, in place.
func OpenBall(section []byte) (stages.Reporter, error) {
	r := wire.NewReader("grid", section)
	return openRanges(r, readBall(r).report)
}

func readBall(r *wire.Reader) *ball {
	base := r.Int(MaxBase)
	g := &ball{rowOf: packed.Read(r), rowStarts: packed.Read(r)}
	columns := g.rowOf.Len()
	if base < MinBase || columns >= 1<<32 {
		r.Failf("a grid cannot have the base %d and %d columns", base, columns)
		return g
	}
	g.levels = make([]ballLevel, treeHeight(columns)+1)
	for height := len(g.levels) - 1; height > 0; height-- {
		l := &g.levels[height]
		l.goesRight = bitvec.Read(r)
		if l.goesRight.Len() != columns {
			r.Failf("the level of height %d has %d balls, and the grid %d columns", height, l.goesRight.Len(), columns)
		}
		l.skip.span = spanAt(height, base)
		if l.skip.span > 1 {
			l.skip.read(r)
		}
		for rest := height; rest > 0; rest -= spanAt(rest, base) {
			l.steps++
		}
	}
	return g
}
