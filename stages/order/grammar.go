package order

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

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
	// Preparing a side takes one thread, so the two are prepared at once.
	var rows, columns *collate.Strings
	var group errgroup.Group
	group.SetLimit(env.Threads)
	group.Go(func() (err error) {
		rows, err = collate.Rows(ctx, g)
		return err
	})
	group.Go(func() (err error) {
		columns, err = collate.Columns(ctx, g)
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	total := int64(len(g.RHS) + len(g.Alphabet))
	var done atomic.Int64
	progress := func(more int) { env.Progress(done.Add(int64(more)), total) }
	rowOrder, err := rows.Sort(ctx, env.Threads, progress)
	if err != nil {
		return nil, err
	}
	rows = nil // so that it can be collected during the larger sort
	columnOrder, err := columns.Sort(ctx, env.Threads, progress)
	if err != nil {
		return nil, err
	}
	return &Order{Rows: rowOrder, Columns: columnOrder}, nil
}
