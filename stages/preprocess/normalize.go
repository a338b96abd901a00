package preprocess

// Normalising follows section 3 of Claude and Navarro's paper, in three passes:
// drop unused, empty and unary rules (draft.go); give each document a root
// (cut.go); then add the terminal rules, inline the rules that are used once
// and number the rest bottom-up (inline.go). Without cuts inside rules it takes
// O(N) time, and N does not grow. Each cut adds O(lg u) to both, or else the
// grammar is balanced first.

import (
	"context"
	"errors"

	"github.com/gidx-pipe/gidx/stages/builder"
)

// Normalize is the default [Preprocessor]. It changes a grammar no more than
// the normal form and the document boundaries require. Only where many
// boundaries fall deep in tall rules, so that cutting them would take quadratic
// space, does it give the result of [Balance].
type Normalize struct{}

// Preprocess implements [Preprocessor]. It fails if g is invalid, or if its
// text is longer than 2^62 bytes.
func (Normalize) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*Grammar, error) {
	normal, err := normalize(ctx, g, lengths, stepsPerCut)
	if errors.Is(err, errTooTall) {
		return Balance{}.Preprocess(ctx, g, lengths)
	}
	return normal, err
}

func normalize(ctx context.Context, g *builder.Grammar, lengths []int64, allowance int64) (*Grammar, error) {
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
