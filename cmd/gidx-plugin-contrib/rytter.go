package main

// This file is the algorithm of Rytter, "Application of Lempel-Ziv
// factorization to the approximation of grammar-based compression" (2003). It
// keeps an AVL grammar of the text so far, and for each of the z phrases of the
// LZ77 parse appends a slice of that grammar, at a cost of O(lg u) rules. The
// parse takes linear time, and the grammar has size O(z lg u) and height O(lg u).

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/avl"
	"github.com/gidx-pipe/gidx/internal/grammar/sais"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// rytter is the builder contrib/rytter.
type rytter struct{}

// Admit implements [builder.Limited]: the text, its suffix array and two arrays
// of neighbours, and room for the text to grow while it is read.
func (rytter) Admit(length, memory int64) error { return admitWhole(length, memory, 15) }

// Build implements [builder.Builder].
func (b rytter) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	whole, err := wholeText(ctx, docs, b)
	if err != nil {
		return nil, err
	}
	forest, tree := avl.NewForest(), avl.Empty
	err = parseLZ77(ctx, whole, func(at, source, length int) {
		if length <= 1 {
			tree = forest.Concat(tree, avl.Tree(whole[at]))
			return
		}
		// A phrase that overlaps its source repeats what lies between them.
		phrase := forest.Slice(tree, int64(source), int64(min(at, source+length)))
		for forest.Length(phrase) < int64(length) {
			phrase = forest.Concat(phrase, forest.Slice(phrase, 0, int64(length)-forest.Length(phrase)))
		}
		tree = forest.Concat(tree, phrase)
	})
	if err != nil {
		return nil, err
	}
	return forest.Grammar(tree)
}

// parseLZ77 calls phrase for each phrase of the greedy LZ77 parse, with length 0
// for a new byte. The longest earlier match of a suffix is with one of its two
// nearest neighbours, in sorted order, among the suffixes that start before it
// (Crochemore and Ilie).
func parseLZ77(ctx context.Context, text []byte, phrase func(at, source, length int)) error {
	suffixes, err := sais.Sort[int32](ctx, text)
	if err != nil {
		return err
	}
	// below links the suffixes that still wait for their entry in above.
	below, above, waiting := make([]int32, len(text)), make([]int32, len(text)), int32(-1)
	for _, suffix := range suffixes {
		for ; waiting > suffix; waiting = below[waiting] {
			above[waiting] = suffix
		}
		below[suffix], above[suffix], waiting = waiting, -1, suffix
	}
	for at := 0; at < len(text) && ctx.Err() == nil; {
		var source, longest int
		for _, earlier := range [...]int{int(below[at]), int(above[at])} {
			length := 0
			for earlier >= 0 && at+length < len(text) && text[earlier+length] == text[at+length] {
				length++
			}
			if length > longest {
				source, longest = earlier, length
			}
		}
		phrase(at, source, longest)
		at += max(longest, 1)
	}
	return ctx.Err()
}
