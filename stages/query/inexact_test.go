package query

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// mutated returns stretches of the documents with a few letters changed, put in or left out.
func mutated(rng *rand.Rand, docs []source, count, shortest int, letters string) (patterns [][]byte) {
	var text []byte
	for _, d := range docs {
		text = append(text, d.text...)
	}
	for range count {
		from := rng.IntN(len(text))
		p := slices.Clone(text[from:min(len(text), from+shortest+rng.IntN(1<<rng.IntN(8)))])
		for range rng.IntN(4) {
			at, letter := rng.IntN(len(p)+1), letters[rng.IntN(len(letters))]
			p = slices.Replace(p, at, min(len(p), at+rng.IntN(2)), []byte{letter}[:min(1, rng.IntN(4))]...)
		}
		for len(p)-bytes.Count(p, []byte("N")) < shortest {
			p = append(p, letters[0])
		}
		patterns = append(patterns, p)
	}
	return patterns
}

// inexactScan is the oracle of inexact searches. Its matches have their texts.
func inexactScan(docs []source, patterns [][]byte, mode Mode) (all []Match) {
	find, matches := oracle.Mismatches, oracle.Same
	if mode.Edits > 0 {
		find = oracle.Edits
	}
	if mode.Degenerate {
		matches = oracle.Covers
	}
	for i, pattern := range patterns {
		for number, d := range docs {
			text, spelling := d.text, pattern
			if d.sequence {
				text, spelling = upper(text), upper(spelling)
			}
			folded := text
			if mode.IgnoreCase {
				folded, spelling = upper(text), upper(spelling)
			}
			for _, reverse := range []bool{false, true}[:1+falseFirst(mode.BothStrands, false)] {
				if reverse {
					spelling = oracle.ReverseComplement(spelling)
				}
				for _, site := range find(folded, spelling, mode.Mismatches+mode.Edits, matches) {
					matched := text[site.Start:site.End]
					if reverse {
						matched = oracle.ReverseComplement(matched)
					}
					all = append(all, Match{i, number, int64(site.Start), int64(site.End), reverse, site.Distance, string(matched)})
				}
			}
		}
	}
	slices.SortFunc(all, byPlace)
	return all
}

// checkTexts compares all questions about a query with matches that have their texts.
func checkTexts(t *testing.T, x *Index, q *Query, want []Match) {
	t.Helper()
	bare, variants := slices.Clone(want), make([][]Variant, len(q.patterns))
	for i, m := range want {
		bare[i].Text = ""
		known := slices.IndexFunc(variants[m.Pattern], func(v Variant) bool { return v.Text == m.Text && v.Distance == m.Distance })
		if known < 0 {
			known, variants[m.Pattern] = len(variants[m.Pattern]), append(variants[m.Pattern], Variant{m.Text, m.Distance, 0})
		}
		variants[m.Pattern][known].Hits++
	}
	checkQuery(t, x, q, bare)
	if got := allMatches(t, x, q, MatchOptions{Text: true}); !slices.Equal(got, want) {
		t.Fatalf("%q in %+v: the texts differ", q.patterns, q.mode)
	}
	for i, got := range must(x.CountByMatch(t.Context(), q)) {
		slices.SortFunc(variants[i], func(a, b Variant) int {
			return cmp.Or(int(b.Hits-a.Hits), a.Distance-b.Distance, strings.Compare(a.Text, b.Text))
		})
		if !slices.Equal(got, variants[i]) {
			t.Fatalf("%q in %+v: the variants are %v, want %v", q.patterns[i], q.mode, got, variants[i])
		}
	}
}

var inexactSeeds = flag.Uint64("inexact-seeds", 48, "seeded cases of inexact search")

var ways = []force{{}, {scan: true}, {seeds: true}}

func TestInexactSearchesGiveTheOraclesAnswers(t *testing.T) {
	t.Parallel()
	for seed := range *inexactSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 6))
			k, size := rng.IntN(4), []int{20, 60, 120}[rng.IntN(3)]
			mode := []Mode{{Mismatches: k}, {Edits: k}}[seed%2]
			shortest := k + 1
			switch seed % 6 { // a scan for many errors has ways of its own
			case 4:
				mode.Mismatches, shortest = 16+k, 30
			case 5:
				mode.Edits, shortest = 5+k, 16+4*k
			}
			docs, letters := seededDocuments(seed, size), "aAcx"
			switch seed / 2 % 4 {
			case 0:
				mode.IgnoreCase = k > 0 && rng.IntN(2) == 0
			case 1:
				docs, letters, mode.BothStrands = nucleotides(seed, size, "ACgT"), "ACGt", true
			case 2:
				docs, letters = nucleotides(seed, size, "ACGTACGTACGTNRNY"), "ACGTRYBN"
				mode.Degenerate, mode.BothStrands = true, rng.IntN(2) == 0
			}
			patterns := mutated(rng, docs, 6, shortest+rng.IntN(4), letters)
			q, want := must(Compile(patterns, mode)), inexactScan(docs, patterns, mode)
			var unsorted [][]Match
			for _, way := range ways[min(1, seed%5):] {
				x := openSeeded(t, seed, docs, forcing(way))
				checkTexts(t, x, q, want)
				unsorted = append(unsorted, allMatches(t, x, q, MatchOptions{Unsorted: true, Text: true}))
				some := rng.Perm(len(docs))[len(docs)/2:]
				view := must(x.Within(some))
				kept := slices.DeleteFunc(slices.Clone(want), func(m Match) bool { return !slices.Contains(some, m.Document) })
				if got := allMatches(t, view, q, MatchOptions{Text: true}); !slices.Equal(got, kept) {
					t.Fatalf("%q in %+v within %v: got %v, want %v", patterns, mode, some, got, kept)
				}
				var total int64
				for _, count := range must(view.CountMatches(t.Context(), q)) {
					total += count
				}
				if total != int64(len(kept)) {
					t.Fatalf("%q in %+v within %v: counted %d, want %d", patterns, mode, some, total, len(kept))
				}
			}
			if mode.inexact() && !slices.Equal(unsorted[0], unsorted[len(unsorted)-1]) {
				t.Error("the order of unsorted matches depends on the way")
			}
		})
	}
}

// A gene of 3,000 bases is longer than the ends that a scan keeps, and its rule
// longer than a scan's run.
func TestLongPatternsInLongRules(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 7))
	genome := make([]byte, 40_000)
	for i := range genome {
		genome[i] = "ACGT"[rng.IntN(4)]
	}
	gene := genome[15_000:18_000]
	changed := slices.Concat(gene[:100], []byte("NN"), gene[102:2000], gene[2003:])
	docs := []source{{"a", genome, true}, {"b", changed, true}}
	for _, way := range ways {
		x := open(t, usual.build(docs, nil), forcing(way))
		checkQuery(t, x, must(Compile([][]byte{gene}, Mode{Edits: 40})), []Match{{Start: 15_000, End: 18_000}, {Document: 1, End: 2997, Distance: 5}})
		var patterns [][]byte
		for from := 0; from < len(genome)-30; from += 333 {
			patterns = append(patterns, genome[from:from+30])
		}
		checkTexts(t, x, must(Compile(patterns, Mode{Mismatches: 2})), inexactScan(docs, patterns, Mode{Mismatches: 2}))
	}
}

func TestEditsGiveOneRowForASite(t *testing.T) {
	const primer = "GATTACAGCTTGCA"
	for site, want := range map[string]Match{
		primer:             {Start: 4, End: 18},
		"CATTACAGCTTGCA":   {Start: 4, End: 18, Distance: 1}, // a substitution is preferred to a shorter match
		"CATTACAGCTTGCTA":  {Start: 4, End: 18, Distance: 2},
		"GATTAAGCTTGCA":    {Start: 4, End: 17, Distance: 1},
		"GATTACAGGGCTTGCA": {Start: 4, End: 20, Distance: 2},
	} {
		x := open(t, usual.build([]source{{text: []byte("xxxx" + site + "xxxx")}}, nil))
		checkQuery(t, x, must(Compile([][]byte{[]byte(primer)}, Mode{Edits: 3})), []Match{want})
	}
}

func TestDegenerateLetters(t *testing.T) {
	x := open(t, usual.build([]source{{"dna", []byte("ACT.GCT.RCT.NCT.NNN.CCT"), true}, {"rna", []byte("acu"), true}}, nil))
	got := must(x.CountByMatch(t.Context(), must(Compile([][]byte{[]byte("RCT"), []byte("ACU")}, Mode{Degenerate: true}))))
	if want := "[[{ACT 0 1} {ACU 0 1} {GCT 0 1} {RCT 0 1}] [{ACT 0 1} {ACU 0 1}]]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %v", got, want)
	}
	got = must(x.CountByMatch(t.Context(), must(Compile([][]byte{[]byte("AGA")}, Mode{Mismatches: 1, BothStrands: true}))))
	if want := "[[{AGT 1 2} {AGC 1 1} {AGG 1 1} {AGN 1 1} {AGY 1 1}]]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestInexactModesThatAreRefused(t *testing.T) {
	for want, err := range map[string]error{
		"with 4 errors it would match everywhere": second(Compile([][]byte{[]byte("ACGT")}, Mode{Mismatches: 4})),
		"allow fewer than 2":                      second(Compile([][]byte{[]byte("ANNT")}, Mode{Edits: 2, Degenerate: true})),
		"all N":                                   second(Compile([][]byte{[]byte("NN")}, Mode{Degenerate: true})),
		`byte 2, "E"`:                             second(Compile([][]byte{[]byte("AE")}, Mode{Degenerate: true})),
		"not both":                                second(Compile(nil, Mode{Mismatches: 1, Edits: 1})),
		"negative":                                second(Compile(nil, Mode{Edits: -1})),
		"regular expressions":                     second(Compile(nil, Mode{Edits: 1, Regex: true})),
	} {
		if !says(err, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPatternsAreTakenInPartsWhenTheirPlacesFillTheMemory(t *testing.T) {
	defer func(most int64) { maxPlaceBytes = most }(maxPlaceBytes)
	maxPlaceBytes = 2000
	docs := nucleotides(0, 200, "ACGT")
	patterns := mutated(rand.New(rand.NewPCG(1, 8)), docs, 20, 4, "ACGT")
	checkTexts(t, open(t, usual.build(docs, nil)), must(Compile(patterns, Mode{Mismatches: 1})), inexactScan(docs, patterns, Mode{Mismatches: 1}))
}

func TestInexactQuestionsEnumerateNoHits(t *testing.T) {
	for _, way := range ways {
		x, length := fibonacci(t, 59, forcing(way))
		q := must(Compile([][]byte{[]byte("cb")}, Mode{Mismatches: 1}))
		b := must(x.Count(t.Context(), []byte("b")))
		if got := must(x.CountByMatch(t.Context(), q))[0]; !slices.Equal(got, []Variant{{"ab", 1, b}}) || b < length/2 {
			t.Errorf("the variants are %v, want %d of ab", got, b)
		}
		if got := must(x.TallyMatches(t.Context(), q))[0]; !slices.Equal(got, []DocumentHits{{0, b}}) {
			t.Errorf("the tally is %v, want %d", got, b)
		}
		ctx, cancel := context.WithCancel(t.Context())
		if err := x.Matches(ctx, q, MatchOptions{Unsorted: true}, func([]Match) bool { cancel(); return true }); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled in mid-search: %v", err)
		}
		cancel()
	}
}

func TestMaximalMatchesAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 9))
		docs := nucleotides(seed, []int{30, 150}[seed%2], []string{"ACGT", "ACgT", "AT"}[seed%3])
		x := openSeeded(t, seed, docs)
		options := MaximalOptions{MinLength: 1 + rng.IntN(16), BothStrands: rng.IntN(2) == 0, Places: rng.IntN(4)}
		placesOf := func(part []byte) (places []Match) {
			for strand, text := range [][]byte{part, oracle.ReverseComplement(part)}[:1+falseFirst(options.BothStrands, false)] {
				for _, hit := range scan(docs, text) {
					places = append(places, Match{Document: hit.Document, Start: hit.Offset, End: hit.Offset + int64(len(part)), Reverse: strand == 1})
				}
			}
			return places
		}
		parts := mutated(rng, docs, 4, 8, "ACGT")
		read := slices.Concat(parts[0], oracle.ReverseComplement(parts[1]), parts[2], parts[3])
		want := oracle.Maximal(read, options.MinLength, func(part []byte) bool { return len(placesOf(part)) > 0 })
		var got [][2]int
		must(0, x.MaximalMatches(t.Context(), read, options, func(m MaximalMatch) bool {
			got = append(got, [2]int{m.Start, m.End})
			places := placesOf(read[m.Start:m.End])
			wrong := slices.ContainsFunc(m.Places, func(p Match) bool { return !slices.Contains(places, p) })
			if wrong || m.Hits != int64(len(places)) || len(m.Places) != min(len(places), options.Places) || !slices.IsSortedFunc(m.Places, byPlace) {
				t.Errorf("seed %d: got %+v, want the places %v", seed, m, places)
			}
			return true
		}))
		if !slices.Equal(got, want) {
			t.Errorf("seed %d, %s with %+v: got %v, want %v", seed, read, options, got, want)
		}
	}
}

// falseFirst compares two booleans.
func falseFirst(a, b bool) int { return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)) }
