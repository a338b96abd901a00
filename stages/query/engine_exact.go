package query

import (
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// An exactEngine turns each pattern into a string for each strand, and asks the
// index for those.
type exactEngine struct {
	texts    [][]byte  // the strings of all patterns, end to end
	owners   []int     // for each string: its pattern
	firsts   []int     // for each pattern, and one more: its first string
	variants [][]Match // for each pattern and each of its strings
}

func newExactEngine(patterns [][]byte, bothStrands bool) *exactEngine {
	e := &exactEngine{firsts: make([]int, 1, len(patterns)+1), variants: make([][]Match, len(patterns))}
	var all []Match
	for i, pattern := range patterns {
		e.texts = append(e.texts, pattern)
		if bothStrands {
			e.texts = append(e.texts, dna.Opposites(pattern)...)
		}
		for text := e.firsts[i]; text < len(e.texts); text++ {
			e.owners = append(e.owners, i)
			all = append(all, Match{Pattern: i, End: int64(len(pattern)), Reverse: text > e.firsts[i]})
		}
		e.firsts = append(e.firsts, len(e.texts))
	}
	for i := range patterns {
		e.variants[i] = all[e.firsts[i]:e.firsts[i+1]]
	}
	return e
}

func (e *exactEngine) count(ctx context.Context, x *Index) ([]int64, error) {
	byText, err := x.CountMany(ctx, e.texts)
	if err != nil {
		return nil, err
	}
	counts := make([]int64, len(e.variants))
	for text, count := range byText {
		counts[e.owners[text]] += count
	}
	return counts, nil
}

func (e *exactEngine) tally(ctx context.Context, x *Index) ([][]DocumentHits, error) {
	byText, err := x.TallyMany(ctx, e.texts)
	if err != nil || len(e.texts) == len(e.variants) {
		return byText, err
	}
	tallies := make([][]DocumentHits, len(e.variants))
	for i := range tallies {
		tallies[i] = sortAndAddUp(slices.Concat(byText[e.firsts[i]:e.firsts[i+1]]...))
	}
	return tallies, nil
}

// sortAndAddUp turns numbers of hits, in place, into one for each document.
func sortAndAddUp(list []DocumentHits) []DocumentHits {
	slices.SortFunc(list, func(a, b DocumentHits) int { return cmp.Compare(a.Document, b.Document) })
	return addUp(list)
}

func (e *exactEngine) matches(ctx context.Context, x *Index, options MatchOptions, yield func([]Match) bool) error {
	source := func(ctx context.Context, from, to int, yield func(pattern, variant int, hits []Hit) bool) error {
		first := e.firsts[from]
		return x.LocateMany(ctx, e.texts[first:e.firsts[to]], func(text int, hits []Hit) bool {
			pattern := e.owners[first+text]
			return yield(pattern, first+text-e.firsts[pattern], hits)
		})
	}
	return listing{source, e.variants}.matches(ctx, x, options, yield)
}
