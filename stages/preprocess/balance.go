package preprocess

import (
	"context"
	"math"

	"github.com/gidx-pipe/gidx/internal/grammar/avl"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// Balance is a [Preprocessor] that rebuilds every rule as an AVL grammar, after
// Rytter, and then normalises. For a longest document of u bytes the height is
// at most 1.45 lg u + 1, so extraction is fast from any builder's grammar. The
// price is a larger grammar: O(N lg u) at worst.
type Balance struct{}

// Preprocess implements [Preprocessor]. It fails if g is invalid, or if its
// text is longer than 2^62 bytes.
func (Balance) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*Grammar, error) {
	balanced, err := avl.Balance(ctx, g)
	if err != nil {
		return nil, err
	}
	// Cuts only take rules apart and inlining only removes levels, so a root is
	// at most one taller than an AVL tree that fits in its document.
	return normalize(ctx, balanced, lengths, math.MaxInt32)
}
