package query

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// mixedDocuments returns DNA, RNA and alignments beside proteins and text that hold the same words.
func mixedDocuments(rng *rand.Rand) (docs []source, nucleotides []bool) {
	prefix := []string{"s", "unrecorded"}[rng.IntN(2)]
	words := []string{"ACGT", "GAATTC", "TTA", "CA", "g", "t", "N", "R"}
	kinds := 1 + rng.IntN(5)
	for i := range 2 + rng.IntN(6) {
		kind := rng.IntN(kinds)
		text := append([]byte("ACGT"), oracle.Phrases(rng, words, rng.IntN(60))...)
		switch kind {
		case 1:
			text = slices.Concat([]byte("--ACGT"), oracle.Phrases(rng, append(words, "-", "---", "."), rng.IntN(60)))
		case 2:
			text = bytes.Replace(text, []byte("T"), []byte("U"), rng.IntN(40))
		case 3:
			text = append(bytes.Repeat([]byte("MEFLPQ-U"), 8), text...)
		}
		docs, nucleotides = append(docs, source{fmt.Sprint(prefix, i), text, kind != 4}), append(nucleotides, kind < 3)
	}
	return docs, nucleotides
}

// plainMatches is the oracle for the defaults of the commands.
func plainMatches(docs []source, nucleotides []bool, patterns [][]byte, mode Mode) (want []Match) {
	for i, pattern := range patterns {
		for number, d := range docs {
			text, strands, same := d.text, [][]byte{pattern}, oracle.Same
			if d.sequence {
				text, strands[0] = upper(text), upper(pattern)
			}
			var letters []byte
			var places []int64
			for place, b := range text {
				if nucleotides[number] && b == 'U' {
					b = 'T'
				}
				if !nucleotides[number] || !mode.SkipGaps || b != '-' && b != '.' {
					letters, places = append(letters, b), append(places, int64(place))
				}
			}
			if nucleotides[number] {
				strands[0] = []byte(strings.NewReplacer("U", "T", "I", "N").Replace(string(strands[0])))
				if opposite := oracle.ReverseComplement(strands[0]); mode.NucleotideStrands && !bytes.Equal(opposite, strands[0]) {
					strands = append(strands, opposite)
				}
				if len(bytes.Trim(strands[0], "N")) > 0 {
					same = oracle.Covers
				}
			}
			for strand, s := range strands {
				for _, site := range oracle.Mismatches(letters, s, mode.Mismatches, same) {
					want = append(want, Match{Pattern: i, Document: number, Start: places[site.Start], End: places[site.End-1] + 1, Reverse: strand == 1, Distance: site.Distance})
				}
			}
		}
	}
	slices.SortFunc(want, byPlace)
	return want
}

func TestNucleotidesAreSearchedAsBiologistsMeanThem(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 26))
		docs, nucleotides := mixedDocuments(rng)
		mode := Mode{Oligos: true, NucleotideStrands: rng.IntN(4) > 0, SkipGaps: rng.IntN(4) > 0, Mismatches: rng.IntN(4) / 3}
		patterns := [][]byte{[]byte("GAATTC"), []byte("NNN"), []byte("acgu")}
		for range 4 {
			patterns = append(patterns, append([]byte("AC"), oracle.Phrases(rng, []string{"ACGT", "TAA", "TG", "U", "c", "Y", "N", "I"}[:4+rng.IntN(2)*4*int(seed%2)], 1+rng.IntN(3))...))
		}
		x := openSeeded(t, seed, docs)
		want := plainMatches(docs, nucleotides, patterns, mode)
		checkQuery(t, x, must(Compile(patterns, mode)), want)

		// A pattern of plain bases is its own longest match, with the same hits.
		if mode.Mismatches > 0 {
			continue
		}
		var hits int64
		options := MaximalOptions{MinLength: 4, Places: 1, Oligos: true, NucleotideStrands: mode.NucleotideStrands, SkipGaps: mode.SkipGaps}
		read := []byte("TTAC")
		want = plainMatches(docs, nucleotides, [][]byte{read}, mode)
		if err := x.MaximalMatches(t.Context(), read, options, func(m MaximalMatch) bool {
			if slices.Contains(want, m.Places[0]) {
				hits = m.Hits
			}
			return true
		}); err != nil || hits != int64(len(want)) {
			t.Fatalf("seed %d: a read has %d hits, want %d: %v", seed, hits, len(want), err)
		}
	}
}

func TestManyMatchesOfOneLongTextTakeLittleMemory(t *testing.T) {
	run := strings.Repeat("a", 2000)
	x := open(t, usual.build([]source{{"a", bytes.Repeat([]byte("a"), 20000), false}}, nil))
	q := must(Compile([][]byte{[]byte(run + "b" + run)}, Mode{Mismatches: 3}))
	var counts []int64
	if n := testing.AllocsPerRun(1, func() { counts = must(x.CountMatches(t.Context(), q)) }); n > 2000 || counts[0] != 16000 {
		t.Errorf("%d matches took %v allocations", counts, n)
	}
}
