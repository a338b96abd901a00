package query

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The sorted matches have their own tests against a scan.
func TestTheFirstMatchesAreThoseOfTheSortedList(t *testing.T) {
	t.Parallel()
	modes := []Mode{{}, {}, {IgnoreCase: true}, {Mismatches: 1}, {Edits: 1}, {Edits: 2, IgnoreCase: true}, {Degenerate: true}, {Regex: true}}
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 9))
		docs := nucleotides(seed, 150, "ACGTacU")
		// The budget of reading ends before, among or after the matches.
		x := openSeeded(t, seed, docs, forcing(force{reading: rng.Int64N(1500), seeds: seed%2 == 0}))
		if seed%3 == 0 {
			x = must(x.Within(rng.Perm(len(docs))[:len(docs)/2]))
		}
		for _, mode := range modes {
			mode.BothStrands = rng.IntN(2) == 0
			patterns := mutated(rng, docs, 2, 3, "ACGT")
			for i := range patterns {
				patterns[i] = patterns[i][:3+i*(len(patterns[i])-3)/2]
			}
			q := must(Compile(patterns, mode))
			options := MatchOptions{Text: rng.IntN(3) == 0}
			all := allMatches(t, x, q, options)
			options.First = 1 + rng.Int64N(int64(len(all))+1)
			var seen [2]int64
			want := slices.DeleteFunc(all, func(m Match) bool { seen[m.Pattern]++; return seen[m.Pattern] > options.First })
			if got := allMatches(t, x, q, options); !slices.Equal(got, want) {
				t.Fatalf("seed %d, %q in %+v with %+v:\n got %v\nwant %v", seed, patterns, mode, options, got, want)
			}
		}
	}
}

func TestTheFirstMatchesInATerabyte(t *testing.T) {
	t.Parallel()
	x, _ := fibonacci(t, 59)
	for _, mode := range []Mode{{}, {Mismatches: 1}, {IgnoreCase: true}, {Regex: true}} {
		got := allMatches(t, x, must(Compile([][]byte{[]byte("abaab")}, mode)), MatchOptions{First: 2})
		if want := []Match{{End: 5}, {Start: 5, End: 10}}; !slices.Equal(got, want) {
			t.Errorf("%+v: got %v", mode, got)
		}
	}
}
