// Package preprocess is the second stage: it turns any valid grammar into one
// with the invariants of section 3 of Claude and Navarro's "Improved
// Grammar-Based Compressed Indexes", and with a root symbol for each document.
package preprocess

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/normal"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// The stage's contract, which package [stages] documents.
type (
	// Preprocessor is [stages.Preprocessor].
	Preprocessor = stages.Preprocessor
	// Grammar is [stages.NormalGrammar].
	Grammar = stages.NormalGrammar
)

// Empty is [stages.Empty].
const Empty = stages.Empty

// Normalize is the default [Preprocessor]. It changes a grammar no more than
// the normal form and the document boundaries require. Only where many
// boundaries fall deep in tall rules, so that cutting them would take quadratic
// space, does it give the result of [Balance].
type Normalize struct{}

// Preprocess implements [Preprocessor]. It fails if g is invalid, or if its
// text is longer than 2^62 bytes.
func (Normalize) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*Grammar, error) {
	return normal.Normalize(ctx, g, lengths)
}

// Balance is a [Preprocessor] that rebuilds every rule as an AVL grammar, after
// Rytter, and then normalises. For a longest document of u bytes the height is
// at most 1.45 lg u + 1, so extraction is fast from any builder's grammar. The
// price is a larger grammar: O(N lg u) at worst.
type Balance struct{}

// Preprocess implements [Preprocessor]. It fails if g is invalid, or if its
// text is longer than 2^62 bytes.
func (Balance) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*Grammar, error) {
	return normal.Balance(ctx, g, lengths)
}
