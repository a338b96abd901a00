package hitsort

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/stages"
)

// randomHits returns sorted hits in documents of the given starts.
func randomHits(rng *rand.Rand, starts []uint64, variants int) (hits []Hit) {
	density := []float64{0, 0.01, 0.2, 1}[rng.IntN(4)]
	for document := range len(starts) - 1 {
		for offset := range int64(starts[document+1] - starts[document]) {
			for variant := range variants {
				if rng.Float64() < density {
					hits = append(hits, Hit{document, variant, offset})
				}
			}
		}
	}
	return hits
}

func TestEveryWayOfSorting(t *testing.T) {
	defer func(bits int) { histogramBits = bits }(histogramBits)
	for seed := range uint64(24) {
		memory := 16 * []int{1 << 24, 300, 20, 3}[seed/6]
		histogramBits = []int{2, 5, 18}[seed%3]
		rng := rand.New(rand.NewPCG(seed, 1))
		starts, variants := []uint64{0}, 1+rng.IntN(3)
		for range 1 + rng.IntN(8) {
			starts = append(starts, starts[len(starts)-1]+uint64(rng.IntN(2)*rng.IntN(200)))
		}
		shuffled := make([][]Hit, 6)
		for i := range shuffled {
			hits := randomHits(rng, starts, variants)
			rng.Shuffle(len(hits), func(i, j int) { hits[i], hits[j] = hits[j], hits[i] })
			shuffled[i] = hits
		}
		source := Source(func(_ context.Context, from, to int, yield func(int, int, []stages.Hit) bool) error {
			for pattern := from; pattern < to; pattern++ {
				for _, h := range shuffled[pattern] {
					if !yield(pattern, h.Variant, []stages.Hit{{Document: h.Document, Offset: h.Offset}}) {
						return nil
					}
				}
			}
			return nil
		})
		space, _ := NewSpace(0, starts, variants)
		got := make([][]Hit, len(shuffled))
		err := Run(t.Context(), space, memory, source, len(shuffled), func(pattern int, hits []Hit) error {
			got[pattern] = append(got[pattern], hits...)
			return nil
		})
		for pattern, hits := range shuffled {
			want := slices.SortedFunc(slices.Values(hits), func(a, b Hit) int {
				return cmp.Or(a.Document-b.Document, int(a.Offset-b.Offset), a.Variant-b.Variant)
			})
			if err != nil || !slices.Equal(got[pattern], want) {
				t.Fatalf("seed %d, pattern %d: got %v, %v; want %v", seed, pattern, got[pattern], err, want)
			}
		}
	}
}

func TestRadixSortAtEveryWidth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for width := 1; width <= 64; width++ {
		keys := make([]uint64, minRadixKeys-2+width)
		for i := range keys {
			keys[i] = rng.Uint64() >> (64 - width)
		}
		want := slices.Sorted(slices.Values(keys))
		if got, _ := radixSort(keys, nil, width); !slices.Equal(got, want) {
			t.Errorf("keys of %d bits are not sorted", width)
		}
	}
}
