package succinct

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// skewedSymbols returns n symbols, the small ones frequent, and their sequence.
func skewedSymbols(tb testing.TB, n, alphabet int) ([]uint32, *Sequence) {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	symbols := make([]uint32, n)
	for i := range symbols {
		symbols[i] = uint32(rng.IntN(alphabet) >> rng.IntN(6))
	}
	built, err := NewSequence(tb.Context(), symbols, alphabet, 8)
	if err != nil {
		tb.Fatal(err)
	}
	return symbols, testkit.Stored(tb, built.Write, ReadSequence)
}

func TestSequenceAgainstASlice(t *testing.T) {
	var one, few, many bool
	for _, n := range testkit.BoundarySizes {
		for _, alphabet := range []int{1, 2, 31, 32, 33, 500, 5000} {
			symbols, s := skewedSymbols(t, n, alphabet)
			one, few, many = one || s.chunks == 1, few || s.chunks > 1 && s.chunks <= fewChunks, many || s.chunks > fewChunks
			positions := make([][]int, alphabet)
			for i, symbol := range symbols {
				other := i % alphabet
				if s.Access(i) != int(symbol) || s.Rank(int(symbol), i) != len(positions[symbol]) || s.Rank(other, i) != len(positions[other]) {
					t.Fatalf("n %d, alphabet %d: wrong access or rank at %d", n, alphabet, i)
				}
				positions[symbol] = append(positions[symbol], i)
			}
			for symbol, want := range positions {
				for _, k := range []int{0, len(want) / 2, max(len(want)-1, 0), len(want)} {
					if got := slices.Collect(s.Select(symbol, k)); !slices.Equal(got, want[k:]) || s.Rank(symbol, n) != len(want) {
						t.Fatalf("n %d, alphabet %d: symbol %d is at %v from number %d on, want %v", n, alphabet, symbol, got, k, want[k:])
					}
				}
			}
		}
	}
	if !one || !few || !many {
		t.Error("the cases do not reach each of one chunk, few and many")
	}
}

func BenchmarkSequence(b *testing.B) {
	symbols, s := skewedSymbols(b, 1<<18, 1<<16)
	testkit.Time(b, "access", s.Len(), func(i int) { s.Access(i) })
	testkit.Time(b, "rank", s.Len(), func(i int) { s.Rank(int(symbols[i]), i) })
	testkit.Time(b, "select", s.Len(), func(i int) { s.Select(int(symbols[i]), 0)(func(int) bool { return false }) })
}

func TestHoldsTakesChunksOfAnyLength(t *testing.T) {
	symbols, _ := skewedSymbols(t, 500, 20)
	other := slices.Clone(symbols)
	other[7] = (other[7] + 1) % 20
	for shift := uint(2); shift < 11; shift++ {
		s := Sequence{alphabet: 20, shift: shift, chunks: chunks(len(symbols), shift)}
		byChunk, bySymbol, images := s.arrange(symbols)
		s.byChunk, s.bySymbol = byChunk.Vector(4, 5), bySymbol.Vector(6, 3)
		var err error
		s.sorted, err = NewPermutation(t.Context(), images, 8)
		if err != nil || !s.Holds(symbols, 20, 8) || s.Access(333) != int(symbols[333]) || s.Holds(other, 20, 8) {
			t.Errorf("with chunks of 2^%d, Holds is %t for its symbols and %t for others; %v", shift, s.Holds(symbols, 20, 8), s.Holds(other, 20, 8), err)
		}
	}
}
