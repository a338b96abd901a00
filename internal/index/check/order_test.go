package check_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages"
)

func TestOrdersThatAreNoPermutations(t *testing.T) {
	type u = []uint32
	for want, o := range map[string]*stages.Order{
		"no order":                                     nil,
		"has 4 rows, but the grammar has 5":            {Rows: u{0, 1, 3, 2}},
		"row 1 is symbol 9, but there are only 5":      {Rows: u{0, 9, 3, 2, 4}},
		"row 2 is symbol 1, which is listed twice":     {Rows: u{0, 1, 1, 2, 4}},
		"has 0 columns, but the grammar has 3":         {Rows: u{0, 1, 3, 2, 4}},
		"position 2, which is the first of its rule":   {Rows: u{0, 1, 3, 2, 4}, Columns: u{2, 1, 4}},
		"column 2 is position 5, but there are only 5": {Rows: u{0, 1, 3, 2, 4}, Columns: u{3, 1, 5}},
	} {
		wantError(t, check.Order(t.Context(), abab(), o), want)
	}
}

func TestEverySwapOfNeighboursIsCaught(t *testing.T) {
	ties := 0
	for seed := range uint64(18) {
		g := normalize(t, samples.Random(seed, oracle.Collection(seed, 60)...))
		var o stages.Order
		o.Rows, o.Columns = samples.Sorted(g)
		if err := errors.Join(check.Order(t.Context(), g, &o), check.OrderUpToTies(t.Context(), g, &o)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		text := func(side string, entry uint32) []byte {
			if side == "rows" {
				return samples.Expand(g, entry)
			}
			owner, _ := slices.BinarySearch(g.Ends, entry+1)
			return samples.Expand(g, g.RHS[entry:g.Ends[owner]]...)
		}
		for side, entries := range map[string][]uint32{"rows": o.Rows, "columns": o.Columns} {
			for i := 1; i < len(entries); i++ {
				slices.Reverse(entries[i-1 : i+1])
				wantError(t, check.Order(t.Context(), g, &o), fmt.Sprintf("%s %d and %d are out of order", side, i-1, i))
				tie := bytes.Equal(text(side, entries[i-1]), text(side, entries[i]))
				if err := check.OrderUpToTies(t.Context(), g, &o); (err == nil) != tie {
					t.Fatalf("seed %d, %s %d: tie is %t, but got %v", seed, side, i, tie, err)
				}
				if tie {
					ties++
				}
				slices.Reverse(entries[i-1 : i+1])
			}
		}
	}
	if ties == 0 {
		t.Error("no grammar had a tie")
	}
}

func TestSwapsWhereThreadsMeetAreCaught(t *testing.T) {
	g := normalize(t, samples.Trivial(bytes.Repeat([]byte("ab"), 5000)))
	var o stages.Order
	o.Rows, o.Columns = samples.Sorted(g)
	for _, i := range []int{len(o.Columns) - 1, 8192, 4096} {
		slices.Reverse(o.Columns[i-1 : i+1])
		wantError(t, check.Order(t.Context(), g, &o), fmt.Sprintf("columns %d and %d", i-1, i))
	}
}
