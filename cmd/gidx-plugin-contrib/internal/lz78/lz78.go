// Package lz78 is the parsing of Ziv and Lempel, "Compression of individual
// sequences via variable-rate coding" (1978), as a grammar. Each phrase is the
// longest earlier phrase that fits, and one more byte; so it is a rule of two
// symbols, and the start rule lists the phrases. One look-up in the trie of
// phrases for each byte makes it linear.
package lz78

import (
	"context"
	"math"

	"github.com/gidx-pipe/gidx/cmd/gidx-plugin-contrib/internal/text"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// Builder is the builder contrib/lz78.
type Builder struct{}

// root is the empty phrase.
const root = math.MaxUint32

// Build implements [builder.Builder].
func (Builder) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	g, trie, phrase := new(builder.Grammar), map[uint64]uint32{}, uint32(root)
	err := text.Stream(ctx, docs, func(piece []byte) error {
		for _, b := range piece {
			edge := uint64(phrase)<<8 | uint64(b)
			if longer, ok := trie[edge]; ok {
				phrase = longer
				continue
			}
			added := uint32(b)
			if phrase != root {
				added = g.Add(phrase, added)
			}
			trie[edge], g.Start, phrase = added, append(g.Start, added), root
		}
		if len(g.Ends) > text.MaxSize {
			return text.ErrTooLarge
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if phrase != root {
		g.Start = append(g.Start, phrase)
	}
	return g, nil
}
