package main

// This file is levelwise pairing after Sakamoto, "A fully linear-time
// approximation algorithm for grammar-based compression" (2005). Each level
// replaces the maximal runs of the string, and then a set of disjoint pairs,
// chosen so that two copies of a substring are paired alike apart from their ends.
//
// It is a variant, for which the paper's ratio of O(log(u/g)) to the smallest grammar is
// not claimed. It was checked only against the abstract (doi:10.1016/j.jda.2004.08.016) and
// against the pseudocode of Ichinco and Winslow's implementation of the conference version
// (github.com/andrewwinslow/grammar-approx). It differs from that in three ways:
//
//   - Of equally frequent pairs, the one that occurs first goes first.
//   - An occurrence with two assigned neighbours is left alone, so that no two replaced pairs
//     overlap. There the pseudocode is unclear, and the program looks only at the left one.
//   - It ends after a level's runs if no pair repeats, and not before the level.
//
// Two properties are tested on seeded strings, and not proved. Of any six neighbouring pairs
// one is replaced, so the time is linear. Two copies of a substring have the same pairs
// replaced, except among the two at each end.

import (
	"context"

	"github.com/gidx-pipe/gidx/stages/builder"
)

// sakamoto is the builder contrib/sakamoto.
type sakamoto struct{}

// Admit implements [builder.Limited]: the text, the string of symbols, and for
// each segment its pair, its place in that pair's list and its state.
func (sakamoto) Admit(length, memory int64) error { return admitWhole(length, memory, 16) }

// Build implements [builder.Builder].
func (b sakamoto) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	whole, err := wholeText(ctx, docs, b)
	if err != nil {
		return nil, err
	}
	w := make([]uint32, len(whole))
	for i, b := range whole {
		w[i] = uint32(b)
	}
	g, l := new(builder.Grammar), newLevel(len(w))
	for {
		w = replaceRuns(g, w)
		if repeats := l.list(w); !repeats {
			g.Start = w
			return g, nil
		}
		if err := l.arrange(ctx); err != nil {
			return nil, err
		}
		w = l.replace(g, w)
	}
}

// replaceRuns replaces each maximal run by one symbol, in place. Afterwards no
// two neighbours are equal, so two segments with the same pair never overlap.
func replaceRuns(g *builder.Grammar, w []uint32) []uint32 {
	made := map[[2]uint32]uint32{}
	var run func(symbol, length uint32) uint32 // at most 2 lg length deep
	run = func(symbol, length uint32) uint32 {
		if length == 1 {
			return symbol
		}
		key := [2]uint32{symbol, length}
		if _, ok := made[key]; !ok && length%2 == 1 {
			made[key] = g.Add(run(symbol, length-1), symbol)
		} else if !ok {
			half := run(symbol, length/2)
			made[key] = g.Add(half, half)
		}
		return made[key]
	}
	shorter := w[:0]
	for from, to := 0, 0; from < len(w); from = to {
		for to = from + 1; to < len(w) && w[to] == w[from]; to++ {
		}
		shorter = append(shorter, run(w[from], uint32(to-from)))
	}
	return shorter
}
