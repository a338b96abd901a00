package grid

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	// A query stops descending where a node has few columns within the rectangle,
	// or its balls within the rows take few steps in all. Testing those one by one
	// is quicker than two ranks on each of the levels that remain.
	fewColumns = 64
	fewSteps   = 16
	// ballBatch is how many balls take each step together. Their loads do not depend
	// on each other, so the cache misses overlap.
	ballBatch = 1024
)

// report appends the columns in [from, to) whose rows are in [low, high).
func (g *ball) report(ctx context.Context, dst []uint32, from, to, low, high int) ([]uint32, error) {
	if rows, columns := g.rowStarts.Len()-1, g.rowOf.Len(); high > rows || to > columns {
		return dst, wire.Corruptf("%d rows and %d columns are wanted of a grid that has %d and %d", high, to, rows, columns)
	}
	if low >= high {
		return dst, nil
	}
	q := ballQuery{ball: g, ctx: ctx, from: from, to: to, low: low, high: high, found: dst}
	q.visit(len(g.levels)-1, 0, int(g.rowStarts.Get(low)), int(g.rowStarts.Get(high)))
	return q.found, q.err
}

type ballQuery struct {
	*ball
	ctx                 context.Context
	from, to, low, high int
	found               []uint32
	err                 error
}

// visit reports from the node of the given height whose columns begin at start.
// Its balls within the rectangle's rows have the positions [first, last).
func (q *ballQuery) visit(height, start, first, last int) {
	end := min(start+1<<height, q.rowOf.Len())
	from, to := max(q.from, start), min(q.to, end)
	l := &q.levels[height]
	switch {
	case from >= to || first == last || q.err != nil:
	case first < start || first > last || last > end:
		q.err = wire.Corruptf("the grid puts the balls from %d to %d in a node that has those from %d to %d", first, last, start, end)
	case to-from == end-start || (last-first)*l.steps <= min(fewSteps, to-from):
		q.followBalls(height, first, last)
	case to-from <= fewColumns:
		q.testColumns(from, to)
	default:
		// Half of the balls of the nodes before this one go right.
		rightOfFirst := l.goesRight.Rank1(first) - start/2
		rightOfLast := l.goesRight.Rank1(last) - start/2
		middle := start + 1<<(height-1)
		if from < middle {
			q.visit(height-1, start, first-rightOfFirst, last-rightOfLast)
		}
		if middle < to {
			q.visit(height-1, middle, middle+rightOfFirst, middle+rightOfLast)
		}
	}
}

// testColumns reports those of the given columns whose rows are in the rectangle.
func (q *ballQuery) testColumns(from, to int) {
	low, rows := uint64(q.low), uint64(q.high-q.low)
	for column := from; column < to; column++ {
		if q.rowOf.Get(column)-low < rows {
			q.found = append(q.found, uint32(column))
		}
	}
}

// followBalls takes the balls [first, last) of a level to their leaves, and
// reports those whose columns are in the rectangle.
func (q *ballQuery) followBalls(height, first, last int) {
	from, width := uint32(q.from), uint32(q.to-q.from)
	for ; first < last && q.err == nil; first += ballBatch {
		found, kept := q.found, len(q.found)
		for at := first; at < min(first+ballBatch, last); at++ {
			found = append(found, uint32(at))
		}
		positions := found[kept:]
		q.toLeaves(positions, height)
		for _, column := range positions {
			found[kept] = column
			if column-from < width {
				kept++
			}
		}
		q.found = found[:kept]
		if len(positions) == ballBatch {
			q.err = q.ctx.Err()
		}
	}
}

// toLeaves replaces positions at the given height by the columns of their balls.
func (g *ball) toLeaves(positions []uint32, height int) {
	for height > 0 {
		l := &g.levels[height]
		if l.skip.span > 1 {
			l.skip.follow(positions, height)
		} else {
			l.toChildren(positions, height)
		}
		height -= l.skip.span
	}
}

// toChildren replaces positions at the given height by those one level down.
func (l *ballLevel) toChildren(positions []uint32, height int) {
	half := 1 << (height - 1)
	for i, position := range positions {
		at := int(position)
		start := at & -(2 * half)
		goneRight := l.goesRight.Rank1(at) - start/2
		// Both outcomes are computed, because a branch on the ball's bit would
		// be mispredicted every other time.
		left, right := at-goneRight, start+half+goneRight
		side := int(l.goesRight.Word(at>>6) >> (at & 63) & 1)
		positions[i] = uint32(left + (right-left)&-side)
	}
}
