package scan

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestBetweenAgreesWithALoop(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	values := make([]byte, 300+spareBytes)
	for i := range values {
		values[i] = byte(rng.IntN(byteValues))
	}
	for trial := range 5000 {
		from := rng.IntN(101)
		to, lo := from+trial%201, max(0, rng.IntN(byteValues+20)-20)
		hi := min(byteValues, lo+rng.IntN(2*byteValues))
		var want []uint32
		for i := from; i < to; i++ {
			if lo <= int(values[i]) && int(values[i]) < hi {
				want = append(want, uint32(i))
			}
		}
		for name, f := range map[string]func([]uint32, []byte, int, int, int, int) int{"chosen": between, "portable": betweenPortable} {
			got := make([]uint32, to-from)
			if got = got[:f(got, values, from, to, lo, hi)]; !slices.Equal(got, want) {
				t.Fatalf("%s: [%d, %d) has %v in [%d, %d), want %v", name, from, to, got, lo, hi, want)
			}
		}
	}
}
