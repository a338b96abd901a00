package order

import (
	"context"

	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// WideSuffixArray takes the path of BySuffixArray for texts of over 2 GiB.
type WideSuffixArray struct{}

func (WideSuffixArray) Sort(ctx context.Context, g *preprocess.Grammar) (*Order, error) {
	return sortThroughText[int64](ctx, layOut(g))
}
