package bitvec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// clustered returns n ascending positions with a few long gaps, and their universe.
func clustered(n int) (positions []int, universe int) {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	for range n {
		if rng.IntN(10) == 0 {
			universe += rng.IntN(1 << rng.IntN(18))
		}
		positions, universe = append(positions, universe), universe+1
	}
	return positions, universe + rng.IntN(1<<15)
}

func TestFindGivesThePositionOrAShortStretch(t *testing.T) {
	for _, n := range testkit.BoundarySizes {
		for _, shift := range []uint{0, 3, 7} {
			positions, universe := clustered(n)
			built := NewHints(slices.Values(positions), universe, shift)
			d := testkit.Stored(t, built.Write, ReadHints)
			for k, want := range positions {
				from, to, skip := d.Find(k)
				if positions[k-skip] != from || want >= to || to-from >= 1<<(shift+sparseShift) {
					t.Fatalf("n %d, shift %d: number %d is at %d, not %d on in [%d, %d)", n, shift, k, want, skip, from, to)
				}
			}
		}
	}
}

func BenchmarkFind(b *testing.B) {
	positions, universe := clustered(1 << 20)
	d := NewHints(slices.Values(positions), universe, 7)
	testkit.Time(b, "clustered", len(positions), func(k int) { d.Find(k) })
}
