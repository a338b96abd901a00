package succinct

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func ascending(n int, universe int64) []int64 {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	values := make([]int64, n)
	for i := range values {
		values[i] = rng.Int64N(universe) >> (rng.IntN(2) * 20) // half crowd near 0
	}
	slices.Sort(values)
	return values
}

func TestAgainstASortedSlice(t *testing.T) {
	for _, n := range testkit.BoundarySizes[1:] {
		for _, universe := range []int64{1, int64(n), 1000 * int64(n), 1 << 40, math.MaxInt64} {
			values := ascending(n, universe)
			built := NewEliasFano(values)
			l := testkit.Stored(t, built.Write, ReadEliasFano)
			for i, v := range values {
				if l.Len() != n || l.Get(i) != v {
					t.Fatalf("element %d of %d is %d, want %d of %d", i, l.Len(), l.Get(i), v, n)
				}
				for _, probe := range []int64{max(v-1, 0), v, v + 1, math.MaxInt64} {
					if want := sort.Search(n, func(j int) bool { return values[j] > probe }); l.Rank(probe) != want {
						t.Fatalf("%d of %d elements are at most %d, want %d", l.Rank(probe), n, probe, want)
					}
				}
			}
		}
	}
}

func BenchmarkEliasFano(b *testing.B) {
	l := NewEliasFano(ascending(1<<20, 1<<30))
	testkit.Time(b, "get", l.Len(), func(i int) { l.Get(i) })
	testkit.Time(b, "rank", 1<<30, func(v int) { l.Rank(int64(v)) })
}

func TestHoldsTakesAnyDivisionOfTheBits(t *testing.T) {
	values := ascending(300, 5000)
	for shift := range uint(14) {
		low, high := split(values, shift)
		l := EliasFano{shift, low, high.Vector(3, 2)}
		other := slices.Clone(values)
		other[len(other)-1]++
		if !l.Holds(values) || l.Get(200) != values[200] || l.Holds(other) || l.Holds(values[1:]) {
			t.Errorf("with %d low bits, Holds is %t for its values and %t for others", shift, l.Holds(values), l.Holds(other))
		}
	}
}
