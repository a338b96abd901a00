package simd_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/internal/testkit"
)

func TestFindAgreesWithALoop(t *testing.T) { testkit.EachVectorSet(t, testFind) }

func testFind(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	values := make([]byte, 300+simd.Spare)
	for i := range values {
		values[i] = byte(rng.IntN(256))
	}
	end := func() byte { return byte(min(max(rng.IntN(300)-22, 0), 255)) } // often an extreme
	for trial := range 5000 {
		from := rng.IntN(101)
		to, a, b := from+trial%201, end(), end()
		least, greatest := min(a, b), max(a, b)
		var want []uint32
		for i := from; i < to; i++ {
			if least <= values[i] && values[i] <= greatest {
				want = append(want, uint32(i))
			}
		}
		for name, find := range map[string]func([]uint32, []byte, int, int, byte, byte) int{"chosen": simd.FindBetween, "portable": simd.FindPortable} {
			got := make([]uint32, to-from)
			if got = got[:find(got, values, from, to, least, greatest)]; !slices.Equal(got, want) {
				t.Fatalf("%s: [%d, %d) has %v from %d to %d, want %v", name, from, to, got, least, greatest, want)
			}
		}
	}
}
