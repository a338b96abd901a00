package query

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/stages/structures"
)

var archived = design{layout: "archive"}

// exhaust makes the next search of each segment index it, if there is room.
func exhaust(x *Index) {
	for _, s := range x.segments {
		s.scanned.Store(indexingSteps*s.GrammarSize + leastIndexingSteps)
	}
}

func countSegments(x *Index, is func(*segment) bool) (n int) {
	for _, s := range x.segments {
		if is(s) {
			n++
		}
	}
	return n
}

func isIndexed(s *segment) bool { return s.indexed.Load() != nil }

func TestAnArchiveIndexedInMemoryGivesTheOraclesAnswers(t *testing.T) {
	t.Parallel()
	for seed := range uint64(8) {
		docs := seededDocuments(seed, 100)
		x := open(t, archived.build(docs, every(200+300*int(seed))), WithThreads(1+int(seed%3)))
		exhaust(x)
		checkSearches(t, x, patternsOf(seed, docs, 12), func(p []byte) []Hit { return scan(docs, p) })
		if got := countSegments(x, isIndexed); got != len(x.searched) {
			t.Errorf("seed %d: %d of %d segments are indexed", seed, got, len(x.searched))
		}
	}
}

// The layout fast stands for one from outside that has no grid, and whose rules do
// not number children before their parents.
func TestAnyLayoutWithoutAGridIsIndexedInMemory(t *testing.T) {
	docs := seededDocuments(2, 100)
	segments := usual.segments(docs, every(400))
	for _, s := range segments {
		s.Stages = slices.DeleteFunc(s.Stages, func(stage indexfile.Stage) bool { return stage.Stage == indexfile.GridStage })
		s.Sections = slices.DeleteFunc(s.Sections, func(section structures.Section) bool { return section.Name == indexfile.GridSection })
	}
	x := open(t, encode(segments...))
	exhaust(x)
	if !x.Scans(Mode{}) || open(t, usual.build(docs, nil)).Scans(Mode{BothStrands: true}) {
		t.Error("Scans does not tell whether there is a grid")
	}
	checkSearches(t, x.Serial(), patternsOf(2, docs, 12), func(p []byte) []Hit { return scan(docs, p) })
	if got := countSegments(x, isIndexed); got != len(x.searched) {
		t.Errorf("%d of %d segments are indexed", got, len(x.searched))
	}
}

func TestTheOrderOfHitsDoesNotShowWhetherAnArchiveIsIndexed(t *testing.T) {
	docs := seededDocuments(1, 500)
	data := archived.build(docs, nil)
	scanned, indexed := open(t, data), open(t, data)
	scanned.residents.limit = 1
	exhaust(indexed)
	for _, pattern := range patternsOf(1, docs, 30) {
		var got, want []Hit
		for hit, err := range indexed.Locate(t.Context(), pattern) {
			got = append(got, must(hit, err))
		}
		for hit, err := range scanned.Locate(t.Context(), pattern) {
			want = append(want, must(hit, err))
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%q: the hits come as %v, and from a scan as %v", pattern, got, want)
		}
	}
}

func TestAnArchiveIsIndexedOnceScansHaveCostAsMuch(t *testing.T) {
	docs := []source{{"a", bytes.Repeat([]byte("alabar a la alabarda "), 2000), false}}
	data, word := archived.build(docs, nil), []byte("alabarda")
	x := open(t, data)
	calls := 0
	for ; !isIndexed(x.segments[0]) && calls < 10_000; calls++ {
		if count := must(x.Count(t.Context(), word[:7+calls%2])); count != 2000 {
			t.Fatalf("call %d counts %d", calls, count)
		}
	}
	if calls < 10 || calls == 10_000 {
		t.Errorf("it was indexed after %d calls", calls)
	}

	for searches, want := range map[int]bool{10: false, 1000: true} {
		x = open(t, data)
		if must(0, x.Expect(t.Context(), searches, Mode{})); isIndexed(x.segments[0]) != want {
			t.Errorf("for %d searches, it is indexed: %v", searches, !want)
		}
	}

	// One call may be enough. This pattern's scan is given up half way, when it has
	// found hits of the other, which must not count twice.
	x, long := open(t, data), docs[0].text[:21*1000]
	if got := must(x.CountMany(t.Context(), [][]byte{word, long})); !slices.Equal(got, []int64{2000, 1001}) || !isIndexed(x.segments[0]) {
		t.Errorf("the counts are %d; indexed: %v", got, isIndexed(x.segments[0]))
	}
}

func TestPlacesKeepTheArchivesSymbolsOnceItIsIndexed(t *testing.T) {
	docs := seededDocuments(3, 300)
	x := open(t, archived.build(docs, nil))
	exhaust(x)
	ctx, s := context.Background(), x.segments[0]
	rules, patterns, visited := must(s.rules(ctx)), [][]byte{}, 0
	for _, pattern := range patternsOf(3, docs, 20) {
		patterns = append(patterns, upper(pattern), pattern)
	}
	must(0, must(s.newExactFinder(ctx, nil)).Places(ctx, nil, patterns, func(pattern int, places []structures.Place) (bool, error) {
		for _, place := range places {
			text := make([]byte, len(patterns[pattern]))
			if err := rules.Expand(text, place.Symbol, place.Offset); err != nil || !bytes.Equal(text, patterns[pattern]) {
				t.Fatalf("%v holds %q, not %q: %v", place, text, patterns[pattern], err)
			}
			visited++
		}
		return true, nil
	}))
	if visited == 0 || !isIndexed(s) {
		t.Errorf("%d places were visited; indexed: %v", visited, isIndexed(s))
	}
}

func TestManyPatternsShareOneScanOfEachSegment(t *testing.T) {
	docs := nucleotides(1, 600, "ACgT")
	x := open(t, archived.build(docs, every(2000)))
	patterns := mutated(rand.New(rand.NewPCG(1, 2)), docs, 20, 6, "ACGt")
	mode := Mode{BothStrands: true}
	q, want := must(Compile(patterns, mode)), inexactScan(docs, patterns, mode)
	for i := range want {
		want[i].Text = ""
	}
	steps := func(search func()) int64 {
		before := x.segments[0].scanned.Load()
		search()
		return x.segments[0].scanned.Load() - before
	}
	counting := steps(func() { must(x.CountMatches(t.Context(), q)) })
	locating := steps(func() {
		if got := allMatches(t, x, q, MatchOptions{}); !slices.Equal(got, want) || len(want) == 0 {
			t.Errorf("got %v, want %v", got, want)
		}
	})
	limited := steps(func() { allMatches(t, x, q, MatchOptions{Limit: 1}) })
	if max(locating, limited) > 2*counting || len(x.searched) < 2 {
		t.Errorf("in %d segments, a count takes %d steps, all matches %d and one of each %d", len(x.searched), counting, locating, limited)
	}
}

func TestOnlyTheCallerStopsTheIndexingOfASegment(t *testing.T) {
	s := open(t, archived.build(small, nil)).segments[0]
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.index(context.WithValue(t.Context(), callersContext{}, stopped)); !errors.Is(err, context.Canceled) {
		t.Errorf("the caller has stopped, and indexing gives %v", err)
	}
	if _, err := s.index(context.WithValue(stopped, callersContext{}, t.Context())); err != nil || !isIndexed(s) {
		t.Errorf("only a worker has stopped, and indexing gives %v", err)
	}
}

func TestAByteThatAnArchiveLacksCostsNoDecoding(t *testing.T) {
	x := open(t, archived.build(small, nil))
	if count := must(x.Count(t.Context(), []byte("alazar"))); count != 0 || x.segments[0].grammar.Load() != nil {
		t.Errorf("the count is %d, or the segment was decoded", count)
	}
}

func TestDecodedSegmentsStayWithinTheLimit(t *testing.T) {
	t.Parallel()
	docs := seededDocuments(5, 300)
	for threads := 1; threads <= 2; threads++ {
		x := open(t, archived.build(docs, every(60)), WithThreads(threads))
		x.residents.limit = 1
		exhaust(x)
		checkSearches(t, x, patternsOf(5, docs, 6), func(p []byte) []Hit { return scan(docs, p) })
		decoded := countSegments(x, func(s *segment) bool { return s.layout.Load() != nil })
		if indexed := countSegments(x, isIndexed); decoded != threads+1 || indexed > 0 || len(x.searched) < 8 {
			t.Errorf("%d threads: of %d segments, %d are decoded and %d indexed", threads, len(x.searched), decoded, indexed)
		}
	}
}

func TestASegmentIsKeptOnceItIsNeededAgain(t *testing.T) {
	docs := seededDocuments(5, 300)
	x := open(t, archived.build(docs, every(60)), WithThreads(1))
	x.residents.limit = 1 << 40
	for _, s := range x.segments {
		s.GrammarSize = onceLimit // so that each is counted as large
	}
	var everyByte [][]byte // which no match across a split can need another segment for
	for b := range 256 {
		everyByte = append(everyByte, []byte{byte(b)})
	}
	for _, want := range []int{2, len(x.searched)} {
		must(x.CountMany(t.Context(), everyByte))
		got := countSegments(x, func(s *segment) bool { return s.layout.Load() != nil })
		if got != want {
			t.Errorf("%d of %d segments are decoded, want %d", got, len(x.searched), want)
		}
	}
}
