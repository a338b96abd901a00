package collate

import (
	"context"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

func TestFieldArithmetic(t *testing.T) {
	prime := new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 127), big.NewInt(1))
	number := func(r residue) *big.Int {
		n := new(big.Int).SetUint64(r.hi)
		return n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(r.lo))
	}
	expect := func(what string, got residue, want *big.Int) {
		if number(got).Cmp(want.Mod(want, prime)) != 0 {
			t.Fatalf("%s: got %x, want %x", what, number(got), want)
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	words := []uint64{0, 1, 2, topMask - 1, topMask, topMask + 1, 1<<64 - 2, 1<<64 - 1, rng.Uint64(), rng.Uint64(), rng.Uint64()}
	var values []residue
	for _, hi := range words {
		for _, lo := range words {
			expect("reduce", reduce(hi, lo), number(residue{hi, lo}))
			values = append(values, reduce(hi, lo))
		}
	}
	base := values[len(values)-1]
	powers := newPowers(base)
	for _, a := range values {
		for _, b := range values {
			expect("plus", a.plus(b), new(big.Int).Add(number(a), number(b)))
			expect("minus", a.minus(b), new(big.Int).Sub(number(a), number(b)))
			expect("times", a.times(b), new(big.Int).Mul(number(a), number(b)))
		}
		exponent := rng.Int64() >> rng.IntN(63)
		power := new(big.Int).Exp(number(base), big.NewInt(exponent), prime)
		expect("shift", powers.shift(a, exponent), power.Mul(power, number(a)))
	}
}

// With little or no freeSteps, small grammars reach the search by fingerprints.
func TestSearchMatchesPlainSort(t *testing.T) {
	cases := []samples.Sample{
		samples.Fibonacci(20), samples.ThueMorse(13), samples.Misaligned(10),
		samples.LeftChain(300).Whole(), samples.RightChain(300).Whole(),
	}
	for seed := range uint64(48) {
		docs := oracle.Collection(seed, 200)
		cases = append(cases, samples.Random(seed, docs...), samples.Trivial(docs[:min(3, len(docs))]...))
	}
	searched, expanded := 0, 0
	for i, c := range cases {
		g, err := preprocess.Normalize{}.Preprocess(t.Context(), c.Grammar, c.Lengths)
		if err != nil {
			t.Fatal(err)
		}
		rows, columns := samples.Sorted(g)
		for mirrored, want := range map[bool][]uint32{true: rows, false: columns} {
			for run, freeSteps := range []int{0, 3, 2} {
				s := impatient(t.Context(), t, g, mirrored, freeSteps)
				s.expansionLimit = run / 2 * usualExpansionLimit
				if got, err := s.Sort(t.Context(), 2, func(int) {}); err != nil || !slices.Equal(got, want) {
					t.Fatalf("case %d, mirrored %t, freeSteps %d: wrong order (%v)", i, mirrored, freeSteps, err)
				}
				if descent, err := s.FirstDescent(t.Context(), 2, want, false); descent != nil || err != nil {
					t.Fatalf("case %d, mirrored %t, freeSteps %d: descent %v (%v)", i, mirrored, freeSteps, descent, err)
				}
				if s.fingerprints != nil {
					searched++
				}
				if s.expanded != nil {
					expanded++
				}
			}
		}
	}
	if searched < 2*len(cases) || expanded < len(cases) {
		t.Errorf("only %d sorts used fingerprints, and %d the bytes", searched, expanded)
	}
}

func impatient(ctx context.Context, t *testing.T, g *stages.NormalGrammar, mirrored bool, freeSteps int) *Strings {
	t.Helper()
	s, err := newStrings(ctx, g, mirrored)
	if err != nil {
		t.Fatal(err)
	}
	s.freeSteps = freeSteps
	return s
}

func TestJumpsCrossAChainInFewSteps(t *testing.T) {
	chain := samples.LeftChain(50000)
	g, err := preprocess.Normalize{}.Preprocess(t.Context(), chain.Grammar, chain.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	f, err := newFingerprints(t.Context(), impatient(t.Context(), t, g, false, 0))
	if err != nil {
		t.Fatal(err)
	}
	for _, root := range g.Roots {
		steps := 0
		for x := root; f.jumps[x].edges > 0; x = f.jumps[x].target {
			steps++
		}
		if steps > 17 {
			t.Fatalf("%d jumps from symbol %d to a terminal", steps, root)
		}
	}
}

func TestLongScanGivesWayToSearch(t *testing.T) {
	sample := samples.Misaligned(20)
	g, err := preprocess.Normalize{}.Preprocess(t.Context(), sample.Grammar, sample.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	s := impatient(t.Context(), t, g, false, 3)
	s.expansionLimit = 1 << 20
	_, want := samples.Sorted(g)
	if got, err := s.Sort(t.Context(), 2, func(int) {}); err != nil || !slices.Equal(got, want) || s.expanded == nil || s.fingerprints == nil {
		t.Fatalf("wrong order, or it did not use both the bytes and the fingerprints (%v)", err)
	}
}
