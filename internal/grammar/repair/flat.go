package repair

// In text that is compressed or encrypted, tens of thousands of pairs are about
// equally frequent. Exact Re-Pair would replace them one after another, with
// several cache misses for each occurrence, and find little else. So one last
// round takes them all, in two sequential passes, much as Re-Pair would have.

import (
	"cmp"
	"slices"
)

const (
	// flatBlocks is the least text for which the round is tried: in 4 MiB of
	// random bytes each pair occurs 64 times.
	flatBlocks = 256
	flatLeast  = 16
)

// A flatRound replaces any number of pairs of dense symbols.
type flatRound struct {
	// rank is 0 for a pair that was not picked, or else one more than its place
	// in picked, where the most frequent comes last.
	rank   *[denseSymbols * denseSymbols]uint32
	picked []uint32
	taken  []uint32
}

// newFlatRound picks the pairs that are half as frequent as the most frequent.
// It returns nil unless they are many, and a third of the text.
func newFlatRound(poll *poller, blocks [][]uint16) *flatRound {
	if len(blocks) < flatBlocks {
		return nil
	}
	f := &flatRound{rank: new([denseSymbols * denseSymbols]uint32)}
	counts, all := f.rank, 0
	for _, block := range blocks {
		if all += len(block); poll.stopped(len(block)) {
			return nil
		}
		for j := 1; j < len(block); j++ {
			counts[pairKey(block[j-1], block[j])]++
		}
	}
	for symbol := range uint16(denseSymbols) {
		counts[pairKey(symbol, denseEnd)], counts[pairKey(denseEnd, symbol)] = 0, 0
	}
	least, covered := max(flatLeast, slices.Max(counts[:])/2), 0
	for key, count := range counts {
		if count >= least {
			f.picked, covered = append(f.picked, uint32(key)), covered+int(count)
		}
	}
	if len(f.picked) < denseSymbols || covered < all/3 {
		return nil
	}
	slices.SortFunc(f.picked, func(a, b uint32) int { return cmp.Or(cmp.Compare(counts[a], counts[b]), cmp.Compare(a, b)) })
	clear(f.rank[:])
	for i, key := range f.picked {
		f.rank[key] = uint32(i + 1)
	}
	return f
}

// replace appends the rules of block to g, with picked pair i as the symbol
// first+i, and other symbols by their names. A pair yields to a neighbour of
// higher rank that does not yield itself, so copies are treated alike.
func (f *flatRound) replace(g *Grammar, block []uint16, names *[denseSymbols]uint32, first uint32) {
	f.taken = slices.Grow(f.taken[:0], len(block))[:len(block)]
	taken, rank := f.taken, f.rank
	// The choices are as good as random, so they are made without branches.
	var right uint32
	for j := len(block) - 2; j >= 0; j-- {
		here := rank[pairKey(block[j], block[j+1])]
		right = here &^ uint32(int32(here-right)>>31)
		taken[j] = right
	}
	out, kept := g.RHS[:len(g.RHS)+len(block)], len(g.RHS)
	var covered uint32 // all ones or zero
	for j, symbol := range block {
		if symbol == denseEnd {
			g.Ends, covered = append(g.Ends, uint32(kept)), 0
			continue
		}
		take := uint32(-int32(taken[j])>>31) &^ covered
		out[kept] = names[symbol&denseEnd]&^take | (first+taken[j]-1)&take
		kept += int(covered + 1)
		covered = take
	}
	g.RHS = out[:kept]
}
