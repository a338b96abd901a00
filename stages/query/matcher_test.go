package query

import (
	"bytes"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/match"
)

// anagrams is the matcher that CONTRIBUTING.md shows. It finds the windows that
// hold a pattern's letters in any order, and has no seeds.
type anagrams []match.Pattern

func (a anagrams) Context() (shortest, longest int) {
	byLength := func(p, q match.Pattern) int { return len(p.Text) - len(q.Text) }
	return len(slices.MinFunc(a, byLength).Text), len(slices.MaxFunc(a, byLength).Text)
}

func (anagrams) LooksAround() bool { return false }

func (a anagrams) NewFinder() match.Finder {
	return func(dst []match.Match, text []byte) []match.Match {
		for i, p := range a {
			for start, end := 0, len(p.Text); end <= len(text); start, end = start+1, end+1 {
				if isAnagram(p.Text, text[start:end]) {
					dst = append(dst, match.Match{Pattern: i, Start: start, End: end, From: start, To: end})
				}
			}
		}
		return dst
	}
}

func isAnagram(a, b []byte) bool {
	return bytes.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

func TestANewMatcherAnswersEveryQuestion(t *testing.T) {
	patterns := bytes.Fields([]byte("A CAT GGTAC"))
	for seed := range uint64(4) {
		docs := nucleotides(6*seed, 60, "ACGT")
		var want []Match
		for i, pattern := range patterns {
			for number, d := range docs {
				for start, end := 0, len(pattern); end <= len(d.text); start, end = start+1, end+1 {
					if isAnagram(pattern, d.text[start:end]) {
						want = append(want, Match{Pattern: i, Document: number, Start: int64(start), End: int64(end), Text: string(d.text[start:end])})
					}
				}
			}
		}
		q := &Query{search: search{patterns: patterns}}
		q.engine = &bounded{matcherSearch(func(p []match.Pattern) match.Matcher { return anagrams(p) })}
		checkTexts(t, openSeeded(t, seed, docs), q, want)
	}
}
