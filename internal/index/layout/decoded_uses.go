package layout

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// uses lists where each symbol is used, in the order of the rules and then of the documents.
type uses struct {
	starts  []uint32 // for each symbol, and one more: its first entry in the other two
	targets []uint32 // a rule, or the number of symbols plus a document
	// offsets gives where the symbol starts in the target. Counting does without them.
	offsets func() []int64
}

// listUses sorts all uses by the symbol that is used.
func (d *Decoded) listUses() *uses {
	g, n := d.Grammar(), len(d.symbols)
	sort := buckets.New(n)
	for _, symbol := range g.RHS {
		sort.Count(symbol)
	}
	for _, root := range g.Roots {
		if root != stages.Empty {
			sort.Count(root)
		}
	}
	total := sort.Sum()
	targets, offsets := huge.Around[uint32](total), huge.Around[int64](total)
	add := func(symbol uint32, target int, offset int64) {
		use := sort.Place(symbol)
		targets[use], offsets[use] = uint32(target), offset
	}
	for parent := range n {
		var offset int64
		for _, child := range g.Rule(uint32(parent)) {
			add(child, parent, offset)
			offset += d.symbols[child].length
		}
	}
	for document, root := range g.Roots {
		if root != stages.Empty {
			add(root, n+document, 0)
		}
	}
	return &uses{sort.Starts(), targets, func() []int64 { return offsets }}
}

// fewUses is the share of all positions up to which it pays to list only some uses.
const fewUses = 16

var errManyUses = errors.New("the symbols have many uses")

// ClimbersFrom returns a maker of climbers that may start only from the given symbols. To list all
// uses takes twenty times as long as a pass over the rules, so it makes one pass, and lists only
// the uses of these symbols and of their ancestors, if those are few.
func (d *Decoded) ClimbersFrom(symbols []uint32) func() stages.Climber {
	first := sync.OnceValue(func() climber { return d.climberFrom(symbols) })
	return func() stages.Climber { return new(first()) }
}

func (d *Decoded) climberFrom(symbols []uint32) climber {
	found, err := d.usesAbove(symbols)
	if err != nil {
		return climber{Decoded: d, uses: d.uses, weights: d.weights}
	}
	sort := buckets.New(len(d.symbols))
	for _, use := range found {
		sort.Count(use.symbol)
	}
	targets, positions := make([]uint32, sort.Sum()), make([]uint32, len(found))
	for _, use := range found {
		i := sort.Place(use.symbol)
		targets[i], positions[i] = use.target, use.position
	}
	u := &uses{sort.Starts(), targets, sync.OnceValue(func() []int64 {
		offsets := make([]int64, len(targets))
		for i, target := range targets {
			if int(target) < len(d.symbols) {
				offsets[i] = d.Offset(target, positions[i])
			}
		}
		return offsets
	})}
	return climber{Decoded: d, uses: func() *uses { return u }, weights: sync.OnceValue(func() []int64 {
		weights := make([]int64, len(d.symbols))
		for _, use := range slices.Backward(found) { // so each target is complete before it is read
			if int(use.target) < len(weights) {
				weights[use.symbol] += weights[use.target]
			} else {
				weights[use.symbol]++
			}
		}
		return weights
	})}
}

type use struct{ symbol, target, position uint32 }

// usesAbove lists, in order, the uses of some symbols and of all their ancestors.
func (d *Decoded) usesAbove(symbols []uint32) ([]use, error) {
	g, wanted, lowest := d.g, make([]uint64, len(d.symbols)/64+1), d.eager
	for _, symbol := range symbols {
		wanted[symbol/64] |= 1 << (symbol % 64)
		lowest = min(lowest, symbol)
	}
	// next returns the first position in a range that holds a wanted symbol, or else to.
	next := func(from, to uint32) uint32 {
		for i, child := range g.RHS[from:to] {
			if wanted[child/64]>>(child%64)&1 != 0 {
				return from + uint32(i)
			}
		}
		return to
	}
	var found []use
	var room atomic.Int64
	room.Store(int64(len(g.RHS) / fewUses))
	parent, end := lowest, g.RuleStart(d.eager)
	for position := next(g.RuleStart(lowest), end); position < end; position = next(position+1, end) {
		for g.Ends[parent] <= position {
			parent++
		}
		wanted[parent/64] |= 1 << (parent % 64)
		if found = append(found, use{g.RHS[position], parent, position}); room.Add(-1) < 0 {
			return nil, errManyUses
		}
	}
	byBlock := make([][]use, len(d.blocks))
	if lowest < d.eager {
		err := d.EachDeferred(func(block int, symbol, from, to uint32) error {
			before := len(byBlock[block])
			for position := next(from, to); position < to; position = next(position+1, to) {
				byBlock[block] = append(byBlock[block], use{g.RHS[position], symbol, position})
			}
			if room.Add(int64(before-len(byBlock[block]))) < 0 {
				return errManyUses
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	found = append(found, slices.Concat(byBlock...)...)
	for document, root := range g.Roots {
		if root != stages.Empty && (root >= d.eager || wanted[root/64]>>(root%64)&1 != 0) {
			found = append(found, use{symbol: root, target: uint32(len(d.symbols) + document)})
		}
	}
	return found, nil
}
