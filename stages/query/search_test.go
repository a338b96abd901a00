package query

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
)

func sorted(hits []Hit) []Hit {
	return slices.SortedFunc(slices.Values(hits), func(a, b Hit) int {
		return cmp.Or(cmp.Compare(a.Document, b.Document), cmp.Compare(a.Offset, b.Offset))
	})
}

func tallyOf(hits []Hit) (tally []DocumentHits) {
	for _, hit := range hits {
		if len(tally) == 0 || tally[len(tally)-1].Document != hit.Document {
			tally = append(tally, DocumentHits{Document: hit.Document})
		}
		tally[len(tally)-1].Hits++
	}
	return tally
}

// checkSearches compares every form of every search with want.
func checkSearches(t *testing.T, x *Index, patterns [][]byte, want func(pattern []byte) []Hit) {
	t.Helper()
	ctx := t.Context()
	counts, tallies := must(x.CountMany(ctx, patterns)), must(x.TallyMany(ctx, patterns))
	streamed, last := make([][]Hit, len(patterns)), 0
	must(0, x.LocateMany(ctx, patterns, func(pattern int, hits []Hit) bool {
		if pattern < last || len(hits) == 0 {
			t.Errorf("LocateMany gives %d hits of pattern %d after pattern %d", len(hits), pattern, last)
		}
		streamed[pattern], last = append(streamed[pattern], hits...), pattern
		clear(hits)
		return true
	}))
	for i, p := range patterns {
		hits := want(p)
		if count := must(x.Count(ctx, p)); count != int64(len(hits)) || counts[i] != count {
			t.Errorf("%q: Count gives %d and CountMany %d, want %d", p, count, counts[i], len(hits))
		}
		if tally := must(x.Tally(ctx, p)); !slices.Equal(tally, tallyOf(hits)) || !slices.Equal(tally, tallies[i]) {
			t.Errorf("%q: Tally gives %v and TallyMany %v, want %v", p, tally, tallies[i], tallyOf(hits))
		}
		var iterated []Hit
		for hit, err := range x.Locate(ctx, p) {
			iterated = append(iterated, must(hit, err))
		}
		appended := must(x.AppendHits(ctx, []Hit{{Document: -1}}, p))
		if appended[0].Document != -1 || !slices.Equal(appended[1:], iterated) || !slices.Equal(streamed[i], iterated) {
			t.Errorf("%q: Locate gives %v, AppendHits %v and LocateMany %v", p, iterated, appended, streamed[i])
		}
		if !slices.Equal(sorted(iterated), hits) {
			t.Errorf("%q: found %v, want %v", p, sorted(iterated), hits)
		}
	}
}

func checkDocuments(t *testing.T, x *Index, docs []source, rng *rand.Rand) {
	t.Helper()
	seen := 0
	for d, err := range x.Documents() {
		want := docs[seen]
		_, info := want.indexed()
		if must(d, err) != (Document{seen, want.name, info.Source, info.Archive, info.Length, want.sequence, info.Header, info.LineWidth, info.CRLF, info.BlankAfter, x}) {
			t.Errorf("document %d is %+v, want %+v", seen, d, info)
		}
		if must(x.Name(seen)) != d.Name || must(x.Length(seen)) != d.Length || !slices.Contains(must(x.Lookup(d.Name)), seen) {
			t.Errorf("Name, Length or Lookup disagrees with %+v", d)
		}
		if text := must(io.ReadAll(d.NewReader())); !bytes.Equal(text, want.text) {
			t.Errorf("document %d reads as %q, want %q", seen, text, want.text)
		}
		for range 10 {
			from := rng.IntN(len(want.text) + 1)
			part := make([]byte, rng.IntN(len(want.text)-from+1))
			if must(0, x.Extract(part, seen, int64(from))); !bytes.HasPrefix(want.text[from:], part) {
				t.Errorf("document %d has %q at %d", seen, part, from)
			}
			if line := must(x.Line(seen, int64(from))); line != int64(1+bytes.Count(want.text[:from], []byte("\n"))) {
				t.Errorf("offset %d of document %d is on line %d", from, seen, line)
			}
		}
		seen++
	}
	if seen != len(docs) || x.NumDocuments() != seen {
		t.Errorf("%d documents were listed and %d counted, want %d", seen, x.NumDocuments(), len(docs))
	}
}

func TestAnySegmentationGivesTheOraclesAnswers(t *testing.T) {
	t.Parallel()
	all := designs()
	for seed := range uint64(60) {
		d := all[int(seed+seed/6)%len(all)]
		t.Run(fmt.Sprint(seed, d), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 4))
			size := []int{200, 12, 100, 30, 300, 40, 80}[seed%7]
			var room func() int
			if largest := []int{0, 3, 150, 12, 900, 60, 0}[seed%7]; largest > 0 {
				room = func() int { return rng.IntN(largest) }
			}
			docs := seededDocuments(seed, size)
			x := open(t, d.build(docs, room), WithThreads(1+int(seed%3)))
			patterns := patternsOf(seed, docs, 20)
			checkSearches(t, x, patterns, func(p []byte) []Hit { return scan(docs, p) })
			checkDocuments(t, x, docs, rng)
			if err := x.Verify(t.Context()); err != nil {
				t.Error(err)
			}
			first, second := rng.Perm(len(docs))[len(docs)/3:], rng.Perm(len(docs))[len(docs)/4:]
			checkSearches(t, must(must(x.Within(first)).Within(second)), patterns[:8], func(p []byte) []Hit {
				return slices.DeleteFunc(scan(docs, p), func(h Hit) bool {
					return !slices.Contains(first, h.Document) || !slices.Contains(second, h.Document)
				})
			})
		})
	}
}

func TestEveryShortStringAcrossEverySplit(t *testing.T) {
	patterns := slices.Collect(oracle.Strings("ab", 5))[1:]
	var docs []source
	for text := range oracle.Strings("ab", 4) {
		docs = append(docs, source{text: append(text, text...)})
	}
	for _, size := range []int{1, 2, 3, 7} {
		x := open(t, usual.build(docs, every(size)), WithThreads(1))
		checkSearches(t, x, patterns, func(p []byte) []Hit { return scan(docs, p) })
	}
}

// More patterns than a group, more documents than the tally lists, and more
// hits than a worker may be ahead by.
func TestLargeCalls(t *testing.T) {
	var docs []source
	for i := range 700 {
		docs = append(docs, source{fmt.Sprint(i), fmt.Appendf(nil, "x%dy%da", i, i%7), i%2 == 0})
	}
	patterns := patternsOf(1, docs, 2*groupSize+3)
	answers := map[string][]Hit{}
	for _, p := range patterns {
		answers[string(p)] = scan(docs, p)
	}
	for _, room := range []func() int{nil, every(2000)} {
		checkSearches(t, open(t, usual.build(docs, room), WithThreads(3)), patterns, func(p []byte) []Hit { return answers[string(p)] })
	}

	const size = 3 * chunkSize * parallel.Backlog
	x := open(t, usual.build([]source{{text: bytes.Repeat([]byte("a"), size)}}, every(size/2)), WithThreads(2))
	seen := make([]bool, size-2)
	hits := must(x.AppendHits(t.Context(), nil, []byte("aaa")))
	for i, hit := range hits {
		if seen[hit.Offset] || (i < size/2) != (hit.Offset < size/2) {
			t.Fatalf("hit %d is at %d: a repeat, or in the wrong segment's turn", i, hit.Offset)
		}
		seen[hit.Offset] = true
	}
	if len(hits) != len(seen) {
		t.Errorf("found %d hits, want %d", len(hits), len(seen))
	}
}

func TestEmptyIndexes(t *testing.T) {
	for _, data := range [][]byte{encode(), usual.build(nil, nil), usual.build([]source{{name: "empty"}}, nil)} {
		x := open(t, data)
		checkSearches(t, x, [][]byte{[]byte("a"), []byte("ab")}, func([]byte) []Hit { return nil })
		checkSearches(t, x, nil, nil)
		if err := x.Verify(t.Context()); err != nil {
			t.Error(err)
		}
	}
}

func TestReaders(t *testing.T) {
	docs := seededDocuments(5, 100)
	x := open(t, usual.build(docs, every(37)))
	d := must(x.Document(0))
	if err := iotest.TestReader(d.NewReader(), docs[0].text); err != nil {
		t.Error(err)
	}
	for offset, want := range map[int64]int{97: 3, 100: 0, 1 << 62: 0} {
		if n, err := d.ReadAt(make([]byte, 4), offset); n != want || !errors.Is(err, io.EOF) {
			t.Errorf("ReadAt %d gives %d, %v", offset, n, err)
		}
	}
}

func TestBadArguments(t *testing.T) {
	ctx := t.Context()
	x := open(t, usual.build([]source{{text: []byte("abc")}}, nil))
	for want, err := range map[string]error{
		"pattern is empty":              second(x.Count(ctx, nil)),
		"pattern is empty: patterns[1]": second(x.TallyMany(ctx, [][]byte{{1}, {}})),
		"there is no document 1":        second(x.Document(1)),
		"there is no document -1":       second(x.Within([]int{-1})),
		"there is no segment 1":         second(x.Grammar(ctx, 1)),
		"no 2 bytes at offset 2":        x.Extract(make([]byte, 2), 0, 2),
		"at offset -1":                  x.Extract(nil, 0, -1),
		"at offset 4":                   second(x.Line(0, 4)),
		"offset -1 is negative":         second(must(x.Document(0)).ReadAt(nil, -1)),
	} {
		if !says(err, want) || errors.Is(err, ErrCorrupt) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func says(err error, text string) bool {
	return err != nil && bytes.Contains([]byte(err.Error()), []byte(text))
}

// fibonacci returns an index of the k-th Fibonacci word, twice, as one document
// split between two segments, and that word's length.
func fibonacci(t testing.TB, k int, options ...Option) (*Index, int64) {
	return fibonacciIn(t, usual, k, options...)
}

func fibonacciIn(t testing.TB, d design, k int, options ...Option) (*Index, int64) {
	sample := samples.Fibonacci(k)
	length := sample.Lengths[0]
	var head, tail indexfile.Table
	head.Continue(length)
	tail.Add(length, &document.Info{Length: 2 * length, CRC: fibonacciCRC(k)})
	return open(t, encode(d.segment(sample.Grammar, &head), d.segment(sample.Grammar, &tail)), options...), length
}

func TestTerabyteText(t *testing.T) {
	ctx := t.Context()
	x, length := fibonacci(t, 59)
	if err := x.Verify(ctx); err != nil {
		t.Error(err)
	}
	a, b := must(x.Count(ctx, []byte("a"))), must(x.Count(ctx, []byte("b")))
	if a+b != 2*length || length < 1<<40 || must(x.Count(ctx, []byte("ab"))) != b {
		t.Errorf("%d a and %d b in twice %d bytes", a, b, length)
	}
	if tally := must(x.Tally(ctx, []byte("b"))); !slices.Equal(tally, []DocumentHits{{0, b}}) {
		t.Errorf("the tally is %v, want %d", tally, b)
	}
	text := make([]byte, 8)
	if must(0, x.Extract(text, 0, length)); string(text) != "abaababa" {
		t.Errorf("the second half starts with %q", text)
	}
	if line := must(x.Line(0, 2*length)); line != 1 {
		t.Errorf("it ends on line %d", line)
	}
}

func TestSearchesStop(t *testing.T) {
	for _, threads := range []int{1, 2} {
		x, _ := fibonacci(t, 59, WithThreads(threads))
		seen := 0
		for _, err := range x.Locate(t.Context(), []byte("aba")) {
			if seen++; err != nil || seen == 100_000 {
				break
			}
		}
		if seen != 100_000 {
			t.Errorf("the loop ended after %d hits", seen)
		}
		ctx, cancel := context.WithCancel(t.Context())
		if err := x.LocateMany(ctx, [][]byte{[]byte("ab")}, func(int, []Hit) bool { cancel(); return true }); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled in mid-search: %v", err)
		}
		cancel()
		for _, err := range []error{second(x.Count(ctx, []byte("a"))), second(x.Tally(ctx, []byte("a"))), x.Verify(ctx)} {
			if !errors.Is(err, context.Canceled) || errors.Is(err, ErrCorrupt) {
				t.Errorf("cancelled beforehand: %v", err)
			}
		}
	}
}

// fibonacciCRC returns the checksum of the k-th Fibonacci word, twice.
func fibonacciCRC(k int) uint32 {
	sample := samples.Fibonacci(k)
	sum := must(check.GrammarText(context.Background(), sample.Grammar, sample.Lengths)).CRCs[0]
	return check.JoinCRCs(sum, sum, sample.Lengths[0])
}
