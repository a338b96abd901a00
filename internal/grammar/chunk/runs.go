package chunk

import (
	"cmp"
	"slices"

	"github.com/gidx-pipe/gidx/internal/grammar/repair"
)

// runRules defines runs of one byte. Each length is one rule of two shorter
// runs, so it has one boundary however many places it occurs in: a search for
// a run visits every boundary inside runs.
type runRules struct {
	g       *repair.Grammar
	symbols map[run]uint32
	lengths []int64 // defined so far for the current byte, ascending
}

// defineRuns adds rules to g for runs, and returns the symbol of each.
func defineRuns(g *repair.Grammar, runs []run) map[run]uint32 {
	r := runRules{g: g, symbols: make(map[run]uint32, len(runs))}
	runs = slices.Clone(runs)
	slices.SortFunc(runs, func(x, y run) int { return cmp.Or(cmp.Compare(x.b, y.b), cmp.Compare(x.length, y.length)) })
	for i, x := range runs {
		if i == 0 || x.b != runs[i-1].b {
			r.lengths = r.lengths[:0]
		}
		r.define(x)
		r.lengths = append(r.lengths, x.length)
	}
	return r.symbols
}

// define returns the symbol of a run. Its parts are between a quarter and
// three quarters of it, so the depth is logarithmic in the length.
func (r *runRules) define(x run) uint32 {
	if x.length == 1 {
		return uint32(x.b)
	}
	symbol, known := r.symbols[x]
	if !known {
		left := r.split(x)
		symbol = r.g.Add(r.define(run{left, x.b}), r.define(run{x.length - left, x.b}))
		r.symbols[x] = symbol
	}
	return symbol
}

// split returns the length of the first part of a run, trying a bounded number
// of existing lengths for two that add up to it.
func (r *runRules) split(x run) int64 {
	half := x.length - x.length/2
	from, _ := slices.BinarySearch(r.lengths, half)
	for _, left := range r.lengths[from:min(from+64, len(r.lengths))] {
		if left > x.length-x.length/4 {
			break
		}
		if _, known := r.symbols[run{x.length - left, x.b}]; known {
			return left
		}
	}
	// Powers of two are shared by all lengths.
	power := int64(1)
	for power*4 <= x.length+x.length/2 {
		power *= 2
	}
	return power
}
