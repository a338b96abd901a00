package order

import (
	"context"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/grammar/collate"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// ByGrammar is the default [Sorter]. It works on the grammar alone, on all the
// threads that it may use, so its time and memory follow the grammar's size
// and not the text's.
type ByGrammar struct{}

// Sort implements [Sorter].
func (ByGrammar) Sort(ctx context.Context, g *preprocess.Grammar) (*Order, error) {
	env := stages.EnvOf(ctx)
	total := int64(len(g.RHS) + len(g.Alphabet))
	var done atomic.Int64
	sort := func(side func(context.Context, *preprocess.Grammar) (*collate.Strings, error)) ([]uint32, error) {
		strings, err := side(ctx, g)
		if err != nil {
			return nil, err
		}
		return strings.Sort(ctx, env.Threads, func(more int) { env.Progress(done.Add(int64(more)), total) })
	}
	rows, err := sort(collate.Rows)
	if err != nil {
		return nil, err
	}
	columns, err := sort(collate.Columns)
	if err != nil {
		return nil, err
	}
	return &Order{Rows: rows, Columns: columns}, nil
}
