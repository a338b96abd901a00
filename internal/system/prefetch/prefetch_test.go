package prefetch

import (
	"math"
	"slices"
	"testing"
)

func TestAnyIndexIsHarmless(t *testing.T) {
	table := []uint64{5, 6}
	for n := range 4 * batch {
		indexes := slices.Repeat([]uint32{math.MaxUint32}, n)
		for i := range n + 1 {
			Ahead(table, indexes, i)
			Behind([][100]byte(nil), indexes, i)
		}
		Start(indexes)
	}
	if !slices.Equal(table, []uint64{5, 6}) {
		t.Error("the table changed")
	}
}
