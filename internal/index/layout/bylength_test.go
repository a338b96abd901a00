package layout

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestByLengthAgreesWithAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 130 {
		lengths, want := make([]uint64, trial*3), make([]uint32, trial*3)
		for symbol := range lengths {
			lengths[symbol] = rng.Uint64() >> (63 - rng.IntN(1+trial%64))
			want[symbol] = uint32(symbol)
		}
		slices.SortStableFunc(want, func(a, b uint32) int { return cmp.Compare(lengths[a], lengths[b]) })
		if got := ByLength(len(lengths), func(symbol int) uint64 { return lengths[symbol] }); !slices.Equal(got, want) {
			t.Fatalf("the lengths %v are ordered %v, want %v", lengths, got, want)
		}
	}
}
