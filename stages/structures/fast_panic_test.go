package structures_test

import (
	"testing"

	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func TestFastPanicsOnItsCallersGoroutine(t *testing.T) {
	g := &preprocess.Grammar{Alphabet: []byte("a"), RHS: []uint32{0, 0}, Ends: []uint32{0, 2}, Roots: []uint32{1}}
	defer func() {
		if recover() == nil {
			t.Error("a column out of range went unnoticed")
		}
	}()
	_, _ = structures.Fast{}.Encode(t.Context(), g, &order.Order{Rows: []uint32{0, 1}, Columns: []uint32{7}})
}
