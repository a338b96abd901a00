package succinct

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// related returns n sorted strings, many of them prefixes of others or equal.
func related(tb testing.TB, n, alphabet int) ([][]byte, *Patricia) {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	all := [][]byte{nil}
	for len(all) <= n {
		s := all[rng.IntN(len(all))]
		s = slices.Clone(s[:rng.IntN(len(s)+1)])
		for range rng.IntN(1 << rng.IntN(8)) {
			s = append(s, byte(rng.IntN(alphabet)-1))
		}
		all = append(all, s)
	}
	all = all[1:]
	slices.SortFunc(all, bytes.Compare)
	var b PatriciaBuilder
	for _, s := range all {
		b.Add(s)
	}
	built := b.Tree()
	return all, testkit.Stored(tb, built.Write, ReadPatricia)
}

func search(tree *Patricia, all [][]byte, key []byte) (from, to, comparisons int) {
	from, to = tree.Search(key, func(i int) (shared, next int) {
		comparisons++
		for shared < len(key) && byteAt(all[i], shared) == int(key[shared]) {
			shared++
		}
		return shared, byteAt(all[i], shared)
	})
	return from, to, comparisons
}

func TestAgainstBinarySearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range testkit.BoundarySizes[1:] {
		for _, alphabet := range []int{1, 2, 4, 256} {
			all, tree := related(t, n, alphabet)
			for trial := range 600 {
				s := all[rng.IntN(n)]
				key := slices.Clone(s[:min(rng.IntN(2*len(s)+1), len(s), PatriciaDepth-trial%2)])
				if trial%2 == 1 {
					key = slices.Insert(key, rng.IntN(len(key)+1), byte(rng.IntN(alphabet+2)-2))
				}
				first := sort.Search(n, func(i int) bool { return bytes.Compare(all[i], key) >= 0 })
				end := first + sort.Search(n-first, func(i int) bool { return !bytes.HasPrefix(all[first+i], key) })
				if from, to, comparisons := search(tree, all, key); from != first || to != end || comparisons != 1 {
					t.Fatalf("%d strings, %q: got [%d, %d) in %d comparisons, want [%d, %d) in 1", n, key, from, to, comparisons, first, end)
				}
			}
		}
	}
}

func BenchmarkPatricia(b *testing.B) {
	all, tree := related(b, 1<<14, 4)
	testkit.Time(b, "search", len(all), func(i int) { search(tree, all, all[i][:min(len(all[i]), 32)]) })
}
