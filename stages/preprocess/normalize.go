package preprocess

// Normalising follows section 3 of Claude and Navarro's paper, in three passes:
// drop unused, empty and unary rules (draft.go); give each document a root
// (cut.go); then add the terminal rules, inline the rules that are used once
// and number the rest bottom-up (inline.go). Without cuts inside rules it takes
// O(N) time, and N does not grow.

import (
	"context"

	"github.com/gidx-pipe/gidx/stages/builder"
)

// Normalize is the default [Preprocessor]. It changes a grammar no more than
// the normal form and the document boundaries require.
type Normalize struct{}

// Preprocess implements [Preprocessor]. It fails if g is invalid, or if its
// text is longer than 2^62 bytes.
func (Normalize) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*Grammar, error) {
	d, err := newDraft(ctx, g, lengths)
	if err != nil {
		return nil, err
	}
	roots, err := d.cut(ctx, lengths)
	if err != nil {
		return nil, err
	}
	return d.inline(ctx, roots)
}
