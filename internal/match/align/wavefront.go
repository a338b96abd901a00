package align

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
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

// A cell has the furthest i of any path, and of those that end in an insertion or a deletion.
type cell struct{ any, inserting, deleting int32 }

var emptyCell = cell{unreached, unreached, unreached}

// A wavefront has the cells of the diagonals from low on.
type wavefront struct{ low, from, to int }

type extender struct {
	cells  []cell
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

func (x *extender) front(cost int) (low int, cells []cell) {
	if cost < 0 {
		return 0, nil
	}
	f := x.fronts[cost]
	return f.low, x.cells[f.from:f.to]
}

// run computes wavefronts until none can improve on the best, or they fill their memory.
func (x *extender) run(query, text []byte, drop int) (best reach, bestCost int, full bool) {
	same := commonPrefix(query, text)
	x.cells, x.fronts = append(x.cells[:0], cell{int32(same), unreached, unreached}), append(x.fronts[:0], wavefront{0, 0, 1})
	best = reach{same, same, reward * same}
	for cost, lastAlive := 1, 0; cost <= lastAlive+openCost; cost++ {
		if len(x.cells) > maxCells {
			return best, bestCost, true
		}
		from := len(x.cells)
		low, cells := x.next(cost)
		first, last := len(cells), 0
		for n := range cells {
			i := int(cells[n].any)
			j := i + low + n
			left := min(len(query)-i, len(text)-j)
			if i < 0 || left < 0 {
				cells[n] = emptyCell
				continue
			}
			same := 8
			if left >= 8 { // most cells end within a few bases, and a branch for each would be mispredicted
				same = bits.TrailingZeros64(binary.LittleEndian.Uint64(query[i:i+8])^binary.LittleEndian.Uint64(text[j:j+8])) / 8
			}
			if same == 8 {
				same = commonPrefix(query[i:], text[j:])
			}
			score := i + j + reward*same - cost
			if score > best.score {
				best, bestCost = reach{i + same, j + same, score}, cost
			}
			if min(score+drop, score+reward*(left-same)) < best.score {
				cells[n] = emptyCell
				continue
			}
			cells[n].any, first, last = int32(i+same), min(first, n), n+1
		}
		if first = min(first, last); last > 0 {
			lastAlive = cost
		}
		x.cells, x.fronts = x.cells[:from+last], append(x.fronts, wavefront{low + first, from + first, from + last})
	}
	return best, bestCost, false
}

// next adds the cells of a cost, as far as its last edit takes them.
func (x *extender) next(cost int) (low int, cells []cell) {
	mismatchLow, mismatches := x.front(cost - mismatchCost)
	openLow, opens := x.front(cost - openCost)
	gapLow, gaps := x.front(cost - gapCost)
	low, high := math.MaxInt32, math.MinInt32
	widen := func(from, size, by int) {
		if size > 0 {
			low, high = min(low, from-by), max(high, from+size+by)
		}
	}
	widen(mismatchLow, len(mismatches), 0)
	widen(openLow, len(opens), 1)
	if widen(gapLow, len(gaps), 1); low > high {
		return 0, nil
	}
	from := len(x.cells)
	x.cells = slices.Grow(x.cells, high-low)[:from+high-low]
	cells = x.cells[from:]
	for n := range cells {
		inserting, deleting, mismatching := int32(unreached), int32(unreached), int32(unreached)
		diagonal := low + n
		if k := uint(diagonal - 1 - openLow); k < uint(len(opens)) {
			inserting = opens[k].any
		}
		if k := uint(diagonal + 1 - openLow); k < uint(len(opens)) {
			deleting = opens[k].any
		}
		if k := uint(diagonal - 1 - gapLow); k < uint(len(gaps)) {
			inserting = max(inserting, gaps[k].inserting)
		}
		if k := uint(diagonal + 1 - gapLow); k < uint(len(gaps)) {
			deleting = max(deleting, gaps[k].deleting)
		}
		if k := uint(diagonal - mismatchLow); k < uint(len(mismatches)) {
			mismatching = mismatches[k].any
		}
		cells[n] = cell{max(mismatching+1, inserting, deleting+1), inserting, deleting + 1}
	}
	return low, cells
}

func (x *extender) at(cost, diagonal int) cell {
	if low, cells := x.front(cost); uint(diagonal-low) < uint(len(cells)) {
		return cells[diagonal-low]
	}
	return emptyCell
}

// trace adds the edits on the way back from a point. Before is where the run began in the query.
func (x *extender) trace(to reach, cost, before int) {
	for diagonal := to.text - to.query; cost > 0; {
		here, mismatched := x.at(cost, diagonal), x.at(cost-mismatchCost, diagonal).any
		i, inserts := max(here.inserting, here.deleting), here.inserting >= here.deleting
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
			if opened = x.at(cost-openCost, diagonal).any == i; opened {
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
