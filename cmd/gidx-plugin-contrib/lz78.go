package main

// This file is the parsing of Ziv and Lempel, "Compression of individual
// sequences via variable-rate coding" (1978), as a grammar. Each phrase is the
// longest earlier phrase that fits, and one more byte; so it is a rule of two
// symbols, and the start rule lists the phrases. One look-up in the trie of
// phrases for each byte makes it linear.

import (
	"context"
	"math"

	"github.com/gidx-pipe/gidx/stages/builder"
)

// lz78 is the builder contrib/lz78.
type lz78 struct{}

// emptyPhrase is the empty phrase.
const emptyPhrase = math.MaxUint32

// Build implements [builder.Builder].
func (lz78) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	g, trie, phrase := new(builder.Grammar), map[uint64]uint32{}, uint32(emptyPhrase)
	err := streamText(ctx, docs, func(piece []byte) error {
		for _, b := range piece {
			edge := uint64(phrase)<<8 | uint64(b)
			if longer, ok := trie[edge]; ok {
				phrase = longer
				continue
			}
			added := uint32(b)
			if phrase != emptyPhrase {
				added = g.Add(phrase, added)
			}
			trie[edge], g.Start, phrase = added, append(g.Start, added), emptyPhrase
		}
		if len(g.Ends) > maxSize {
			return errTooLarge
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if phrase != emptyPhrase {
		g.Start = append(g.Start, phrase)
	}
	return g, nil
}
