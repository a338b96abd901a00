package fast

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// A wrong order would still give right tallies, but in exponential time.
func TestTheQueueGivesEachSymbolOnceShortestFirst(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var heap symbolQueue
	waiting := map[int]symbolCount{}
	for range 5000 {
		for range rng.IntN(4) {
			symbol := rng.IntN(200)
			x := symbolCount{uint64(symbol * 7 % 31), symbol, rng.Int64N(100)}
			heap.push(x)
			x.count += waiting[symbol].count
			waiting[symbol] = x
		}
		if len(waiting) == 0 {
			continue
		}
		want := slices.MinFunc(slices.Collect(maps.Values(waiting)), func(a, b symbolCount) int {
			return cmp.Or(cmp.Compare(a.length, b.length), cmp.Compare(a.symbol, b.symbol))
		})
		if got := heap.takeShortest(); got != want {
			t.Fatalf("took %v, want %v", got, want)
		}
		delete(waiting, want.symbol)
	}
}
