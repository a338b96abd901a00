package simd

import (
	"math"
	"slices"
	"testing"
)

func TestAnyIndexIsHarmless(t *testing.T) {
	table := []uint64{5, 6}
	for n := range 4 * prefetchBatch {
		indexes := slices.Repeat([]uint32{math.MaxUint32}, n)
		for i := range n + 1 {
			PrefetchAhead(table, indexes, i)
			PrefetchBehind([][100]byte(nil), indexes, i)
		}
		PrefetchStart(indexes)
	}
	if !slices.Equal(table, []uint64{5, 6}) {
		t.Error("the table changed")
	}
}
