package pipeline_test

import (
	"context"
	"testing"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A spoiledSorter changes the right order.
type spoiledSorter func(*order.Order)

func (spoil spoiledSorter) Sort(ctx context.Context, g *preprocess.Grammar) (*order.Order, error) {
	o, err := order.ByGrammar{}.Sort(ctx, g)
	spoil(o)
	return o, err
}

func TestLaterStagesSeeOnlyPermutations(t *testing.T) {
	reached := func() { t.Error("a later stage was given the order") }
	for want, spoil := range map[string]spoiledSorter{
		"but there are only":   func(o *order.Order) { o.Columns[0] = 1 << 30 },
		"listed twice":         func(o *order.Order) { o.Rows[0] = o.Rows[1] },
		"first of its rule":    func(o *order.Order) { o.Columns[0] = 0 },
		"the order has 0 rows": func(o *order.Order) { o.Rows = nil },
	} {
		p := pipeline.Pipeline{
			Threads: 3,
			Sorter:  pipeline.Stage[order.Sorter]{Name: "mine", Impl: spoil},
			Layout:  pipeline.Stage[structures.Layout]{Name: "mine", Impl: faulty{before: reached}},
			Grid:    pipeline.Stage[structures.Grid]{Name: "mine", Impl: faultyGrid{before: reached}},
		}
		wantError(t, fails(t.Context(), t, p, twoDocuments), `order "mine"`, want)
	}
}
