package inexact

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

func randomLetters(rng *rand.Rand, letters string, length int) []byte {
	text := make([]byte, length)
	for i := range text {
		text[i] = letters[rng.IntN(len(letters))]
	}
	return text
}

// edited returns a text with about so many edits, some of them in runs.
func edited(rng *rand.Rand, text []byte, edits int) []byte {
	text = slices.Clone(text)
	for edits > 0 && len(text) > 0 {
		at, run := rng.IntN(len(text)), 1+rng.IntN(edits)*rng.IntN(5)/4/(1+rng.IntN(4))
		put := randomLetters(rng, []string{"N", "ACGT"}[rng.IntN(2)], run*min(1, rng.IntN(3)))
		text = slices.Replace(text, at, min(len(text), at+run*min(1, rng.IntN(3))), put...)
		edits -= run
	}
	return text
}

func TestManyEditsGiveTheOraclesSites(t *testing.T) {
	sites, filtered := 0, 0
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 1))
		length, letters := 15+rng.IntN([]int{30, 30, 120, 120, 30, 280}[seed%6]), []string{"ACGT", "ACGT", "ACGT", "AC", "ACGTRN"}[seed%5]
		gene := randomLetters(rng, letters, length)
		if seed%7 == 0 {
			gene = bytes.Repeat(gene[:1+rng.IntN(9)], length)[:length]
		}
		options := Options{K: widestBand + 1 + rng.IntN(length/(2+rng.IntN(9))), Edits: true}
		var text []byte
		for range 2 {
			text = slices.Concat(text, randomLetters(rng, "ACGT", rng.IntN(2)*rng.IntN(60)), edited(rng, gene, rng.IntN(options.K*3/2)))
		}
		patterns := []match.Pattern{{Text: gene, Degenerate: letters == "ACGTRN"}, {Text: gene[:max(length/3, options.K+1)], Degenerate: letters == "ACGTRN"}}
		var want []match.Match
		for i, p := range patterns {
			same := oracle.Same
			if letters == "ACGTRN" {
				same = oracle.Covers
			}
			for _, site := range oracle.Edits(text, p.Text, options.K, same) {
				want = append(want, siteOf(i, len(p.Text), site.Start, site.End, site.Distance))
			}
		}
		m := New(patterns, options)
		if got := m.NewFinder()(nil, text); !slices.Equal(got, want) {
			t.Errorf("seed %d, %d edits of %d letters: got %v, want %v", seed, options.K, length, got, want)
		}
		sites += len(want)
		filtered += min(1, m.filterPieces(0))
	}
	if sites < 200 || filtered < 30 || filtered > 85 {
		t.Errorf("the cases have %d sites, and %d use the filter", sites, filtered)
	}
}

func TestManyMismatchesGiveTheOraclesWindows(t *testing.T) {
	windows := 0
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 2))
		length, letters := 40+rng.IntN(300), []string{"ACGT", "AC", "ACGTRN", "ACDEFGHIKLMNPQ"}[seed%4]
		gene := randomLetters(rng, letters, length)
		options := Options{K: length/4 + rng.IntN(length/2)}
		text := slices.Concat(gene, randomLetters(rng, letters, rng.IntN(200)), edited(rng, gene, 20), gene[:length-rng.IntN(2)])
		patterns, same := []match.Pattern{{Text: gene, Degenerate: letters == "ACGTRN"}, {Text: gene[length/5:], Degenerate: letters == "ACGTRN"}}, oracle.Same
		if letters == "ACGTRN" {
			same = oracle.Covers
		}
		var want []match.Match
		for i, p := range patterns {
			for _, s := range oracle.Mismatches(text, p.Text, options.K, same) {
				want = append(want, match.Match{Pattern: i, Start: s.Start, End: s.End, From: s.Start, To: s.End, Distance: s.Distance})
			}
		}
		if got := New(patterns, options).newPlanesFinder()(nil, text); !slices.Equal(got, want) {
			t.Errorf("seed %d, %d mismatches in %d letters: got %v, want %v", seed, options.K, length, got, want)
		}
		windows += len(want)
	}
	if windows < 1000 {
		t.Errorf("the cases have only %d matches", windows)
	}
}
