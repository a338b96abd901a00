package succinct

import (
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/testkit"
)

// walk returns n parentheses and the excess at each position. A parenthesis
// repeats the one before with the given chance.
func walk(tb testing.TB, n int, inertia float64) (*parens, []int) {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	var b bitvec.Builder
	excess, step := []int{0}, 1
	for i := range n {
		if rng.Float64() >= inertia || excess[i]+step < 0 {
			step = -step
		}
		if excess[i] == 0 {
			step = 1
		}
		b.Append(step > 0)
		excess = append(excess, excess[i]+step)
	}
	built := newParens(b.Vector(bitvec.None, bitvec.None))
	return testkit.Stored(tb, built.Write, readParens), excess
}

func TestAgainstTheLastPositionOfEachExcess(t *testing.T) {
	for _, n := range append([]int{32767, 32768, 32769, 100_000}, testkit.BoundarySizes...) {
		for _, inertia := range []float64{0, 0.5, 0.99, 0.9999} {
			s, excess := walk(t, n, inertia)
			// before and after hold, for each excess, its nearest position plus 1.
			before, after := make([]int, n+1), make([]int, n+1)
			for i, j := 0, n; i <= n; i, j = i+1, j-1 {
				for _, drop := range []int{1, 2 + i%70, 1 + i*31%5000} {
					if drop <= excess[i] && s.Backward(i, excess[i], drop) != before[excess[i]-drop]-1 {
						t.Fatalf("n %d: Backward(%d, %d) = %d, want %d", n, i, drop, s.Backward(i, excess[i], drop), before[excess[i]-drop]-1)
					}
					if drop > excess[j] {
						continue
					}
					if got, want := s.Forward(j, excess[j], drop), after[excess[j]-drop]-1; got != want && (want >= 0 || got <= n) {
						t.Fatalf("n %d: Forward(%d, %d) = %d, want %d", n, j, drop, got, want)
					}
				}
				before[excess[i]], after[excess[j]] = i+1, j+1
			}
			if got := s.Backward(n, excess[n], excess[n]+1); got != -1 {
				t.Fatalf("n %d: found a negative excess at %d", n, got)
			}
		}
	}
}

func BenchmarkParens(b *testing.B) {
	s, excess := walk(b, 1<<20, 0.5)
	testkit.Time(b, "forward-near", s.Len(), func(i int) { s.Forward(i, excess[i], 1) })
	testkit.Time(b, "backward-far", s.Len(), func(i int) { s.Backward(i, excess[i], excess[i]/2+1) })
}
