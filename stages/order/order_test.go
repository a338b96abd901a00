package order_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/oracle"
	"github.com/gidx-pipe/gidx/internal/samples"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

func TestGrammar(t *testing.T) {
	for seed := range uint64(200) {
		docs := oracle.Collection(seed, 300)
		s := samples.Random(seed, docs...)
		g, err := preprocess.Normalize{}.Preprocess(t.Context(), s.Grammar, s.Lengths)
		if err != nil || !slices.EqualFunc(samples.Documents(g), docs, bytes.Equal) {
			t.Fatalf("seed %d: wrong documents (%v)", seed, err)
		}
		got, err := order.Grammar{}.Sort(t.Context(), g)
		rows, columns := samples.Sorted(g)
		if err != nil || !slices.Equal(got.Rows, rows) || !slices.Equal(got.Columns, columns) {
			t.Fatalf("seed %d: wrong order (%v)", seed, err)
		}
	}
}
