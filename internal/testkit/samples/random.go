package samples

import (
	"math/rand/v2"

	"github.com/gidx-pipe/gidx/stages"
)

// Random returns a seeded grammar of the documents that takes every liberty of
// a valid one: its rules ignore boundaries, come in any order, and include
// empty, unary, unused and once-used ones, and equal strings parsed differently.
func Random(seed uint64, docs ...[]byte) Sample {
	s := Trivial(docs...)
	g := s.Grammar
	rng := rand.New(rand.NewPCG(seed, 4))
	empty := g.Add()
	empty = g.Add(empty, empty)
	for range rng.IntN(12) {
		g.Start = group(rng, g, empty)
	}
	for range rng.IntN(4) {
		g.Add(uint32(rng.IntN(stages.Terminals)), uint32(stages.Terminals+rng.IntN(len(g.Ends))))
	}
	return Sample{shuffle(rng, g), s.Lengths}
}

// group returns the start rule with stretches of it replaced by rules. Where a
// stretch ends depends mostly on its symbols, so that repeats share rules.
func group(rng *rand.Rand, g *stages.Grammar, empty uint32) []uint32 {
	const widest = 40
	salt, width := rng.Uint64()|1, []uint64{2, 2, 3, 4, widest}[rng.IntN(5)]
	known := map[[widest]uint32]uint32{}
	var grouped []uint32
	from := 0
	for i, symbol := range g.Start {
		ends := (uint64(symbol)+1)*salt>>40%width == 0 || rng.IntN(64) == 0
		if !ends && i+1-from < widest && i+1 < len(g.Start) {
			continue
		}
		var key [widest]uint32
		for j, member := range g.Start[from : i+1] {
			key[j] = member + 1
		}
		if _, ok := known[key]; !ok || rng.IntN(32) == 0 {
			known[key] = g.Add(g.Start[from : i+1]...)
		}
		grouped = append(grouped, known[key])
		if rng.IntN(64) == 0 {
			grouped = append(grouped, empty)
		}
		from = i + 1
	}
	return grouped
}

// shuffle returns g with its rules in a random order.
func shuffle(rng *rand.Rand, g *stages.Grammar) *stages.Grammar {
	oldRules := rng.Perm(len(g.Ends))
	renamed := make([]uint32, len(oldRules))
	for rule, old := range oldRules {
		renamed[old] = uint32(stages.Terminals + rule)
	}
	shuffled := &stages.Grammar{Start: g.Start}
	for _, old := range oldRules {
		shuffled.Add(g.Rule(uint32(stages.Terminals + old))...)
	}
	for _, symbols := range [][]uint32{shuffled.RHS, shuffled.Start} {
		for i, symbol := range symbols {
			if symbol >= stages.Terminals {
				symbols[i] = renamed[symbol-stages.Terminals]
			}
		}
	}
	return shuffled
}
