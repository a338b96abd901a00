package repair

// Most of Re-Pair's replacements on bytes are its first few hundred, which are
// very frequent and hardly matter to the result. They are made here in rounds
// instead: each picks many frequent pairs from a sample and replaces them in one
// sequential pass, on all threads, through a table indexed by the pair. That
// takes a few nanoseconds a byte, and leaves Re-Pair a half to a quarter of
// the symbols. A bounded number of rounds keeps it linear.

import (
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

const (
	denseBits    = 10
	denseSymbols = 1 << denseBits
	denseEnd     = denseSymbols - 1 // follows each rule
	denseRounds  = 16
	// denseBlock is how many bytes, in whole rules, a thread takes at a time.
	denseBlock = 1 << 14
	// A round counts the pairs in denseSample symbols, and picks those that
	// occur denseLeast times there, and half as often as the most frequent.
	denseSample = 1 << 18
	denseLeast  = 64
)

type pairTable [denseSymbols * denseSymbols]uint16

type densePairing struct {
	blocks [][]uint16
	// rank is higher for pairs picked earlier, and 0 for those not picked. The
	// pair's symbol is denseEnd minus its rank.
	rank   *pairTable
	counts *pairTable
	picked []uint32
}

func pairKey(left, right uint16) uint32 {
	return (uint32(left)<<denseBits | uint32(right)) & (denseSymbols*denseSymbols - 1)
}

// Dense returns the rules of bytes in text, which end at ends, with their most
// frequent pairs replaced, and then the rules of those pairs. It reports
// whether the text is flat, like random bytes, and so is one for [PairFlat].
func Dense(ctx context.Context, text []byte, ends []uint32, threads int) (g *Grammar, flat bool, err error) {
	var d densePairing
	poll := &poller{ctx: ctx}
	d.load(poll, text, ends)
	if len(d.blocks) >= 4 { // fewer do not pay for the tables
		d.rank, d.counts = new(pairTable), new(pairTable)
	}
	for round := 0; d.rank != nil && round < denseRounds && d.pick(); round++ {
		err := forEach(ctx, len(d.blocks), threads, func(_, i int) { d.blocks[i] = d.replace(d.blocks[i]) })
		if err != nil {
			return nil, false, err
		}
	}
	last := newFlatRound(poll, d.blocks)
	g = d.grammar(poll, uint32(Terminals+len(ends)), last)
	return g, last != nil, poll.err
}

func (d *densePairing) load(poll *poller, text []byte, ends []uint32) {
	all := huge.Make[uint16](len(text) + len(ends))
	var from uint32
	size := 0
	for i, end := range ends {
		rule := text[from:end]
		if poll.stopped(len(rule)) {
			return
		}
		into := all[size:][:len(rule)]
		for j, b := range rule {
			into[j] = uint16(b)
		}
		size += len(rule) + 1
		all[size-1], from = denseEnd, end
		if size >= denseBlock || i == len(ends)-1 {
			d.blocks, all, size = append(d.blocks, all[:size]), all[size:], 0
		}
	}
}

// pick ranks the pairs that are nearly as frequent as the most frequent, and
// reports whether there were any.
func (d *densePairing) pick() bool {
	seen := d.sample()
	var most uint16
	for _, key := range seen {
		most = max(most, d.counts[key])
	}
	var frequent []uint32
	for _, key := range seen {
		if int(d.counts[key]) >= max(denseLeast, int(most)/2) {
			frequent = append(frequent, key)
		}
	}
	slices.SortFunc(frequent, func(a, b uint32) int { return cmp.Or(cmp.Compare(d.counts[b], d.counts[a]), cmp.Compare(a, b)) })
	for _, key := range seen {
		d.counts[key] = 0
	}
	before := len(d.picked)
	for _, key := range frequent {
		if symbol := Terminals + len(d.picked); symbol < denseEnd && d.rank[key] == 0 {
			d.rank[key] = uint16(denseEnd - symbol)
			d.picked = append(d.picked, key)
		}
	}
	return len(d.picked) > before
}

// sample counts the pairs at the start of each block, and returns them.
func (d *densePairing) sample() (seen []uint32) {
	stride := len(d.blocks)/1024 + 1
	share := denseSample * stride / len(d.blocks)
	for i := 0; i < len(d.blocks); i += stride {
		block := d.blocks[i][:min(share, len(d.blocks[i]))]
		for j := 1; j < len(block); j++ {
			if block[j-1] == denseEnd || block[j] == denseEnd {
				continue
			}
			key := pairKey(block[j-1], block[j])
			if d.counts[key] == 0 {
				seen = append(seen, key)
			}
			d.counts[key] = min(d.counts[key], 1<<16-2) + 1
		}
	}
	return seen
}

// replace replaces each picked pair that the next one does not outrank. That
// depends on the neighbours alone, so copies of a string are treated alike.
func (d *densePairing) replace(block []uint16) []uint16 {
	if len(block) < 3 {
		return block
	}
	rank := d.rank
	kept, taken := 0, 0
	here := int(rank[pairKey(block[0], block[1])])
	a, b := block[0], block[1]
	// The choice is as good as random, so it is made without branches.
	for _, c := range block[2:] {
		next := int(rank[pairKey(b, c)])
		take := (-here &^ (here - next)) >> 63 &^ taken // all ones or zero
		block[kept] = uint16(int(a)&^take | (denseEnd-here)&take)
		kept += 1 + taken
		a, b, here, taken = b, c, next, take
	}
	block[kept] = a
	kept += 1 + taken
	block[kept] = b
	return block[:kept+1]
}

// grammar returns the rules, then those of the picked pairs, from symbol first.
// It makes the last round on the way, unless that is nil.
func (d *densePairing) grammar(poll *poller, first uint32, last *flatRound) *Grammar {
	var names [denseSymbols]uint32
	for symbol := range uint32(denseSymbols) {
		if names[symbol] = symbol; symbol >= Terminals {
			names[symbol] += first - Terminals
		}
	}
	picked := d.picked
	if last != nil {
		picked = slices.Concat(picked, last.picked)
	}
	size := 2 * len(picked)
	for _, block := range d.blocks {
		size += len(block)
	}
	g := &Grammar{RHS: huge.Make[uint32](size)[:0]}
	for _, block := range d.blocks {
		if poll.stopped(len(block)) {
			break
		}
		if last != nil {
			last.replace(g, block, &names, first+uint32(len(d.picked)))
			continue
		}
		for _, symbol := range block {
			if symbol == denseEnd {
				g.Close()
			} else {
				g.RHS = append(g.RHS, names[symbol])
			}
		}
	}
	for _, key := range picked {
		g.Add(names[key>>denseBits], names[key&denseEnd])
	}
	return g
}
