package query

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func forcing(f force) Option { return Option{func(s *settings) { s.force = f }} }

// outside is a layout that has none of the optional interfaces.
type outside struct{ structures.Fast }

func (l outside) Open(section func(string) ([]byte, error)) (structures.Reader, error) {
	reader, err := l.Fast.Open(section)
	return struct{ structures.Reader }{reader}, err
}

// The tests' grammars are small, and still are to form several parts.
func init() { partSize = 60 }

// openSeeded opens docs in a layout, a grid, a segmentation and a number of
// threads that follow from the seed. One layout is from outside. Some seeds
// spread the documents over several files, each with a design of its own.
func openSeeded(t *testing.T, seed uint64, docs []source, options ...Option) *Index {
	rng := rand.New(rand.NewPCG(seed, 5))
	var room func() int
	if largest := []int{0, 0, 12, 60, 300}[rng.IntN(5)]; largest > 0 {
		room = func() int { return rng.IntN(largest) }
	}
	options = append(options, WithThreads(1+rng.IntN(3)))
	all := designs()
	if seed%5 == 3 {
		var files []*indexfile.File
		for rest := docs; len(rest) > 0 || len(files) == 0; {
			n := rng.IntN(len(rest) + 1)
			files, rest = append(files, must(indexfile.FromBytes(all[rng.IntN(len(all))].build(rest[:n], room)))), rest[n:]
		}
		return newIndex(options, files...)
	}
	if rng.IntN(4) > 0 {
		return open(t, all[rng.IntN(len(all))].build(docs, room), options...)
	}
	segments := usual.segments(docs, room)
	for _, s := range segments {
		s.Stages[slices.IndexFunc(s.Stages, func(stage indexfile.Stage) bool { return stage.Stage == indexfile.LayoutStage })].Name = "acme.outside"
	}
	find := func(context.Context, string) (structures.Layout, error) { return outside{}, nil }
	return open(t, encode(segments...), append(options, WithLayouts(find))...)
}

func TestAScanOfTheRulesGivesTheOraclesAnswers(t *testing.T) {
	t.Parallel()
	for seed := range uint64(40) {
		docs := seededDocuments(seed, []int{200, 12, 100, 30}[seed%4])
		x := open(t, design{"archive", "blocks"}.build(docs, nil), WithThreads(1+int(seed%3)))
		x.residents.limit = 1 // so that it is never indexed
		checkSearches(t, x, patternsOf(seed, docs, 12), func(p []byte) []Hit { return scan(docs, p) })
	}
}

func TestSeveralFilesAreOneIndex(t *testing.T) {
	t.Parallel()
	for seed := uint64(3); seed < 60; seed += 5 {
		docs := seededDocuments(seed/5, 100)
		x := openSeeded(t, seed, docs)
		checkSearches(t, x, patternsOf(seed, docs, 12), func(p []byte) []Hit { return scan(docs, p) })
		checkDocuments(t, x, docs, rand.New(rand.NewPCG(seed, 1)))
		if err := x.Verify(t.Context()); err != nil || must(x.Stats()).Documents != len(docs) {
			t.Errorf("seed %d: %v, %+v", seed, err, must(x.Stats()))
		}
	}
}

func TestAScanCountsInATerabyte(t *testing.T) {
	indexed, _ := fibonacci(t, 59)
	scanned, _ := fibonacciIn(t, archived, 59)
	long := make([]byte, 5000)
	must(0, indexed.Extract(long, 0, 12345))
	patterns := [][]byte{long, long[:100], long[:9], []byte("b"), []byte("bb")}
	if got, want := must(scanned.CountMany(t.Context(), patterns)), must(indexed.CountMany(t.Context(), patterns)); !slices.Equal(got, want) {
		t.Errorf("the scan counts %d, and the index %d", got, want)
	}
}

// nucleotides returns a seeded collection over the given letters.
func nucleotides(seed uint64, size int, letters string) []source {
	docs := seededDocuments(4*seed, size)
	for i := range docs {
		for j, b := range docs[i].text {
			docs[i].text[j] = letters[int(b)%len(letters)]
		}
	}
	return docs
}

func byPlace(a, b Match) int {
	return cmp.Or(a.Pattern-b.Pattern, a.Document-b.Document, int(a.Start-b.Start),
		cmp.Compare(fmt.Sprint(a.Reverse), fmt.Sprint(b.Reverse)), int(a.End-b.End))
}

func allMatches(t *testing.T, x *Index, q *Query, options MatchOptions) (all []Match) {
	t.Helper()
	must(0, x.Matches(t.Context(), q, options, func(matches []Match) bool {
		if len(matches) == 0 || matches[0].Pattern != matches[len(matches)-1].Pattern {
			t.Errorf("a batch is empty or mixes patterns: %v", matches)
		}
		all = append(all, matches...)
		return true
	}))
	return all
}

// checkQuery compares every question about a query with its sorted matches.
func checkQuery(t *testing.T, x *Index, q *Query, want []Match) {
	t.Helper()
	if got := allMatches(t, x, q, MatchOptions{}); !slices.Equal(got, want) {
		i := 0
		for i < min(len(got), len(want)) && got[i] == want[i] {
			i++
		}
		t.Fatalf("%q in %+v: from match %d on, got %v, want %v", q.patterns, q.mode, i, got[i:min(i+3, len(got))], want[i:min(i+3, len(want))])
	}
	if got := allMatches(t, x, q, MatchOptions{Unsorted: true}); !slices.Equal(slices.SortedFunc(slices.Values(got), byPlace), want) {
		t.Fatalf("%q in %+v: the unsorted matches differ", q.patterns, q.mode)
	}
	counts, tallies := must(x.CountMatches(t.Context(), q)), must(x.TallyMatches(t.Context(), q))
	limited := allMatches(t, x, q, MatchOptions{Limit: 3})
	for pattern := range q.patterns {
		var hits []Hit
		for _, m := range want {
			if m.Pattern == pattern {
				hits = append(hits, Hit{Document: m.Document})
			}
		}
		if counts[pattern] != int64(len(hits)) || !slices.Equal(tallies[pattern], tallyOf(hits)) {
			t.Fatalf("%q in %+v: the count is %d and the tally %v, want %v", q.patterns[pattern], q.mode, counts[pattern], tallies[pattern], tallyOf(hits))
		}
		for range min(3, len(hits)) {
			if len(limited) == 0 || limited[0].Pattern != pattern || !slices.Contains(want, limited[0]) {
				t.Fatalf("%q in %+v: with a limit of 3, the matches go on as %v", q.patterns[pattern], q.mode, limited)
			}
			limited = limited[1:]
		}
	}
	if len(limited) > 0 {
		t.Fatalf("matches over the limit: %v", limited)
	}
}

func TestBothStrandsAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	for seed := range uint64(20) {
		docs := nucleotides(seed, 100, []string{"ACGT", "AtCg", "AT"}[seed%3])
		patterns := slices.DeleteFunc(patternsOf(seed, docs, 12), func(p []byte) bool { return len(bytes.Trim(p, "ACGTacgt")) > 0 })
		var want []Match
		for i, pattern := range patterns {
			for strand, text := range [][]byte{pattern, oracle.ReverseComplement(pattern)} {
				for _, hit := range scan(docs, text) {
					want = append(want, Match{Pattern: i, Document: hit.Document, Start: hit.Offset, End: hit.Offset + int64(len(text)), Reverse: strand == 1})
				}
			}
		}
		slices.SortFunc(want, byPlace)
		checkQuery(t, openSeeded(t, seed, docs), must(Compile(patterns, Mode{BothStrands: true})), want)
	}
}

func TestAPatternWithoutTOrUFindsTheOppositeStrandOfRNA(t *testing.T) {
	x := open(t, usual.build([]source{{"r", []byte("AACGUUGGAC"), true}, {"d", []byte("GTTGG"), true}}, nil))
	checkQuery(t, x, must(Compile([][]byte{[]byte("CCAAC")}, Mode{BothStrands: true})),
		[]Match{{Start: 3, End: 8, Reverse: true}, {Document: 1, End: 5, Reverse: true}})
}

func TestCompileNamesThePattern(t *testing.T) {
	_, err := Compile([][]byte{[]byte("A"), nil}, Mode{})
	if bad, ok := errors.AsType[*PatternError](err); !ok || bad.Pattern != 1 || !errors.Is(err, ErrEmptyPattern) {
		t.Errorf("an empty pattern gives %v", err)
	}
	if _, err = Compile([][]byte{[]byte("ACE")}, Mode{BothStrands: true}); !says(err, `patterns[0]: byte 3, "E"`) {
		t.Errorf("a protein gives %v", err)
	}
}
