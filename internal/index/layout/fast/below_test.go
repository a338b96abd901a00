package fast

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
)

// sortedKeys returns keys up to largest, with repeats and often both extremes,
// and the values that are worth searching for among them.
func sortedKeys(rng *rand.Rand, n int, largest uint64) (keys, sought []uint64) {
	sought = []uint64{0, largest}
	for range n {
		key := rng.Uint64() & largest
		if rng.IntN(3) == 0 {
			key = sought[rng.IntN(len(sought))]
		}
		keys, sought = append(keys, key), append(sought, key, (key+1)&largest, (key-1)&largest)
	}
	slices.Sort(keys)
	return keys, sought
}

func TestWholeKeysCountAsABinarySearchDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for n := range 140 {
		keys, sought := sortedKeys(rng, n, math.MaxUint64)
		w := makeWords(n)
		for i, key := range keys {
			w.set(i, key)
		}
		for _, key := range sought {
			if want, _ := slices.BinarySearch(keys, key); w.countBelow(key) != want {
				t.Fatalf("%d of %v are below %d, want %d", w.countBelow(key), keys, key, want)
			}
		}
	}
}

func TestFineKeysCountAsABinarySearchDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for range 200 {
		keys, sought := sortedKeys(rng, keyStep, 1<<fineBits-1)
		block := packed.Of(append(slices.Clone(keys), 1<<fineBits-1))
		for _, key := range sought {
			got := (*fineBlock)(block.Bytes()).countBelow(key)
			if want, _ := slices.BinarySearch(keys, key); got != want {
				t.Fatalf("%d of %v are below %d, want %d", got, keys, key, want)
			}
		}
	}
}
