package packed

import (
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func TestGatherGetsEachElement(t *testing.T) {
	testkit.EachVectorSet(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		for trial := range 650 {
			n, largest := 1+rng.IntN(50), uint64(1)<<(trial%65)-1
			array, table, field := New(n, largest), NewTable(n, [Fields]uint64{largest, 5, largest}), 2*(trial%2)
			values := make([]uint64, n)
			for i := range values {
				values[i] = rng.Uint64() & largest
				array.Set(i, values[i])
				table.Set(table.At(i), field, values[i])
				table.Set(table.At(i), 1, 5)
			}
			indexes := make([]uint64, rng.IntN(40))
			for i := range indexes {
				indexes[i] = rng.Uint64N(uint64(n))
			}
			const guard = 12345
			ofArray, inPlace := append(make([]uint64, len(indexes)), guard), append(append([]uint64{}, indexes...), guard)
			array.Gather(ofArray, indexes)
			table.Gather(inPlace, inPlace[:len(indexes)], field)
			for i := range ofArray {
				want := uint64(guard)
				if i < len(indexes) {
					want = values[indexes[i]]
				}
				if ofArray[i] != want || inPlace[i] != want {
					t.Fatalf("up to %d, number %d of %d: got %d and %d, want %d", largest, i, len(indexes), ofArray[i], inPlace[i], want)
				}
			}
		}
	})
}

func TestGatherPanicsAtAnIndexOutOfRange(t *testing.T) {
	testkit.EachVectorSet(t, func(t *testing.T) {
		array := New(10, 100)
		for _, wrong := range []uint64{10, 1 << 32, 1 << 63} {
			for at := range 19 {
				func() {
					defer func() {
						if recover() == nil {
							t.Errorf("index %d at %d is accepted", wrong, at)
						}
					}()
					indexes := make([]uint64, 19)
					indexes[at] = wrong
					array.Gather(indexes, indexes)
				}()
			}
		}
	})
}
