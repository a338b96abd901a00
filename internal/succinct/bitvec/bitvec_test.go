package bitvec

import (
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func random(n int, density float64) *Builder {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	b := new(Builder)
	for range n {
		b.Append(rng.Float64() < density)
	}
	return b
}

func checkAgainstCounting(t *testing.T, b *Builder, sampling Sampling) {
	t.Helper()
	built := b.Vector(sampling, sampling)
	v := testkit.Stored(t, built.Write, Read)
	ones, runStart := 0, 0
	for i := range b.n {
		if v.Get(i) != b.Get(i) || v.Rank1(i) != ones || v.Rank0(i) != i-ones {
			t.Fatalf("bit %d of %d: got %v with rank %d, want %v with %d", i, b.n, v.Get(i), v.Rank1(i), b.Get(i), ones)
		}
		if b.Get(i) {
			if got := v.Select1(ones); got != i {
				t.Fatalf("%d bits: one %d is at %d, want %d", b.n, ones, got, i)
			}
			ones++
			continue
		}
		if from, to := v.Run(i - ones); v.Select0(i-ones) != i || from != runStart || to != ones {
			t.Fatalf("%d bits: zero %d is at %d after ones [%d, %d), want %d after [%d, %d)", b.n, i-ones, v.Select0(i-ones), from, to, i, runStart, ones)
		}
		runStart = ones
	}
	if v.Len() != b.n || v.Ones() != ones {
		t.Fatalf("got %d ones in %d bits, want %d in %d", v.Ones(), v.Len(), ones, b.n)
	}
}

func TestAtEveryBoundary(t *testing.T) {
	for _, n := range append([]int{65535, 65536, 65537}, testkit.BoundarySizes...) {
		for _, density := range []float64{0, 0.01, 0.5, 0.99, 1} {
			checkAgainstCounting(t, random(n, density), Quick)
			checkAgainstCounting(t, random(n, density), Small)
		}
	}
}

func TestStretchesSparseEnoughToBeListed(t *testing.T) {
	for _, density := range []float64{0.0005, 0.001, 0.9995} {
		checkAgainstCounting(t, random(600_000, density), Quick)
	}
}

func BenchmarkVector(b *testing.B) {
	v := random(1<<22, 0.5).Vector(Small, Quick)
	testkit.Time(b, "rank", v.Len(), func(i int) { v.Rank1(i) })
	testkit.Time(b, "select-quick", v.Ones(), func(k int) { v.Select1(k) })
	testkit.Time(b, "select-small", v.Len()-v.Ones(), func(k int) { v.Select0(k) })
}
