// Package normal puts a grammar in the normal form of [stages.NormalGrammar].
//
// Normalising follows section 3 of Claude and Navarro's paper, in three passes:
// drop unused, empty and unary rules (draft.go); give each document a root
// (cut.go); then add the terminal rules, inline the rules that are used once
// and number the rest bottom-up (inline.go). Without cuts inside rules it takes
// O(N) time, and N does not grow. Each cut adds O(lg u) to both, or else the
// grammar is balanced first.
package normal

import (
	"context"
	"errors"
	"math"

	"github.com/gidx-pipe/gidx/internal/grammar/avl"
	"github.com/gidx-pipe/gidx/stages"
)

// Normalize returns the normal form of g, cut into documents of the given lengths.
// It fails if g is invalid, or if its text is longer than 2^62 bytes.
func Normalize(ctx context.Context, g *stages.Grammar, lengths []int64) (*stages.NormalGrammar, error) {
	normal, err := normalize(ctx, g, lengths, stepsPerCut)
	if errors.Is(err, errTooTall) {
		return Balance(ctx, g, lengths)
	}
	return normal, err
}

// Balance is like [Normalize], but first rebuilds every rule as an AVL grammar.
func Balance(ctx context.Context, g *stages.Grammar, lengths []int64) (*stages.NormalGrammar, error) {
	balanced, err := avl.Balance(ctx, g)
	if err != nil {
		return nil, err
	}
	// Cuts only take rules apart and inlining only removes levels, so a root is
	// at most one taller than an AVL tree that fits in its document.
	return normalize(ctx, balanced, lengths, math.MaxInt32)
}

func normalize(ctx context.Context, g *stages.Grammar, lengths []int64, allowance int64) (*stages.NormalGrammar, error) {
	d, err := newDraft(ctx, g, lengths)
	if err != nil {
		return nil, err
	}
	roots, err := d.cut(ctx, lengths, allowance)
	if err != nil {
		return nil, err
	}
	return d.inline(ctx, roots)
}
