package align

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// This file extends an alignment by the wavefronts of Marco-Sola et al., "Fast gap-affine
// pairwise alignment using the wavefront algorithm" (2021), with BLAST's X-drop. Its time follows
// the differences, and equal stretches pass eight bases at a time.
//
// An alignment of i bases with j scores i + j less its cost, where a match costs nothing. For each
// cost in turn, a wavefront has the furthest i that this cost reaches on each diagonal j - i.

const (
	mismatchCost = reward + penalty
	gapCost      = gapExtend + reward/2 // for each base
	openCost     = gapOpen + gapCost    // with the first
	unreached    = math.MinInt32 / 2
)

// maxCells bounds the memory of an extension, which then goes on anew from its best point.
// Tests lower it.
var maxCells = 1 << 21

// vector is how many cells a step may write past a wavefront's end.
const vector = 16

type extender struct {
	step
	fronts []wavefront // by cost
	edits  []edit
}

// A reach is the best point of an extension.
type reach struct{ query, text, score int }

// extend aligns the best prefixes of a query and a text, along paths that never fall more than
// drop below the best. If trace is set, it leaves their edits
// in x.edits, in no order, with every mismatch as a known one.
func (x *extender) extend(query, text []byte, drop int, trace bool) (total reach) {
	x.edits = x.edits[:0]
	for {
		best, cost, full := x.run(query[total.query:], text[total.text:], drop)
		if trace {
			x.trace(best, cost, total.query)
		}
		total = reach{total.query + best.query, total.text + best.text, total.score + best.score}
		if !full || best.score == 0 {
			return total
		}
	}
}

func (x *extender) frontOf(cost int) wavefront {
	if cost < 0 {
		return wavefront{}
	}
	return x.fronts[cost]
}

// reserve lets the arrays hold some cells.
func (x *extender) reserve(cells int) {
	if more := cells + vector - len(x.any); more > 0 {
		more += len(x.any)
		x.any, x.inserting, x.deleting = append(x.any, make([]int32, more)...), append(x.inserting, make([]int32, more)...), append(x.deleting, make([]int32, more)...)
	}
}

// run computes wavefronts until none can improve on the best, or they fill their memory.
func (x *extender) run(query, text []byte, drop int) (best reach, bestCost int, full bool) {
	same, used := commonPrefix(query, text), 1
	x.reserve(used)
	x.any[0], x.inserting[0], x.deleting[0], x.fronts = int32(same), unreached, unreached, append(x.fronts[:0], wavefront{0, 0, 1})
	x.query, x.text, best = query, text, reach{same, same, reward * same}
	for cost, lastAlive := 1, 0; cost <= lastAlive+openCost; cost++ {
		if used > maxCells {
			return best, bestCost, true
		}
		x.mismatches, x.opens, x.gaps = x.frontOf(cost-mismatchCost), x.frontOf(cost-openCost), x.frontOf(cost-gapCost)
		low, high := math.MaxInt32, math.MinInt32
		widen := func(f wavefront, by int) {
			if f.to > f.from {
				low, high = min(low, f.low-by), max(high, f.low+f.to-f.from+by)
			}
		}
		widen(x.mismatches, 0)
		widen(x.opens, 1)
		if widen(x.gaps, 1); low > high {
			x.fronts = append(x.fronts, wavefront{})
			continue
		}
		x.reserve(used + high - low)
		x.front, x.cost, x.floor, x.best = wavefront{low, used, used + high - low}, cost, best.score-drop, best.score
		first, last, better := x.do()
		for n := first; n < last && better; n++ {
			if i := int(x.any[used+n]); 2*i+low+n-cost > best.score {
				best, bestCost = reach{i, i + low + n, 2*i + low + n - cost}, cost
			}
		}
		if last > 0 {
			lastAlive = cost
		}
		x.fronts, used = append(x.fronts, wavefront{low + first, used + first, used + last}), used+last
	}
	return best, bestCost, false
}

// trace adds the edits on the way back from a point. Before is where the run began in the query.
func (x *extender) trace(to reach, cost, before int) {
	for diagonal := to.text - to.query; cost > 0; {
		inserting, deleting := x.fronts[cost].at(x.inserting, diagonal), x.fronts[cost].at(x.deleting, diagonal)
		i, inserts, mismatched := max(inserting, deleting), inserting >= deleting, x.frontOf(cost-mismatchCost).at(x.any, diagonal)
		if mismatched+1 >= i {
			x.edits, cost = append(x.edits, edit{at: int32(before) + mismatched, query: 1, text: 1}), cost-mismatchCost
			continue
		}
		var gap edit
		for opened := false; !opened; {
			if inserts {
				diagonal, gap.text = diagonal-1, gap.text+1
			} else {
				diagonal, i, gap.query = diagonal+1, i-1, gap.query+1
			}
			if opened = x.frontOf(cost-openCost).at(x.any, diagonal) == i; opened {
				cost -= openCost
			} else {
				cost -= gapCost
			}
		}
		gap.at = int32(before) + i
		x.edits = append(x.edits, gap)
	}
}

// commonPrefix returns the length of that of two strings.
func commonPrefix(a, b []byte) int {
	n, size := 0, min(len(a), len(b))
	for ; n+8 <= size; n += 8 {
		if differ := binary.LittleEndian.Uint64(a[n:n+8]) ^ binary.LittleEndian.Uint64(b[n:n+8]); differ != 0 {
			return n + bits.TrailingZeros64(differ)/8
		}
	}
	for n < size && a[n] == b[n] {
		n++
	}
	return n
}
