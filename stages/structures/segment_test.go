package structures_test

// This file builds a segment of any layout and grid, and compares it with the
// oracle.

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A stored is a segment of any layout and grid.
type stored struct {
	layout   structures.Layout
	grid     structures.Grid
	sections map[string][]byte
}

func store(ctx context.Context, g *preprocess.Grammar, o *order.Order, layout structures.Layout, grid structures.Grid) stored {
	s := stored{layout, grid, map[string][]byte{"grid": must(grid.Build(ctx, structures.PointsOf(g, o)))}}
	for _, section := range must(layout.Encode(ctx, g, o)) {
		s.sections[section.Name] = section.Data
	}
	return s
}

func sortSample(ctx context.Context, sample samples.Sample) (*preprocess.Grammar, *order.Order) {
	g := must(preprocess.Normalize{}.Preprocess(ctx, sample.Grammar, sample.Lengths))
	return g, must(order.ByGrammar{}.Sort(ctx, g))
}

func (s stored) open(ctx context.Context) (structures.Reader, *exact.Searcher, error) {
	reader, err := s.layout.Open(func(name string) ([]byte, error) { return s.sections[name], nil })
	if err != nil {
		return nil, nil, err
	}
	grid, err := s.grid.Open(ctx, s.sections["grid"])
	if err != nil {
		return nil, nil, err
	}
	searcher, err := exact.New(rememberingReader{reader}, grid)
	return reader, searcher, err
}

// A rememberingReader cuts each pattern once. Tests count, tally and locate the
// same patterns, and cutting them takes most of that time.
type rememberingReader struct{ structures.Reader }

type rememberingFinder struct {
	structures.Finder
	cuts map[string][]structures.Cut
}

func (r rememberingReader) NewFinder() (structures.Finder, error) {
	finder, err := r.Reader.NewFinder()
	return rememberingFinder{finder, map[string][]structures.Cut{}}, err
}

func (f rememberingFinder) Cuts(ctx context.Context, pattern []byte, dst []structures.Cut) ([]structures.Cut, error) {
	if cuts, ok := f.cuts[string(pattern)]; ok {
		return append(dst, cuts...), nil
	}
	all, err := f.Finder.Cuts(ctx, pattern, dst)
	if err == nil {
		f.cuts[string(pattern)] = slices.Clone(all[len(dst):])
	}
	return all, err
}

func (s stored) mustOpen(tb testing.TB) (structures.Reader, *exact.Searcher) {
	tb.Helper()
	reader, searcher, err := s.open(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	return reader, searcher
}

// collection is the oracle's, but no longer than longestRun where it has only one
// letter: there every pattern occurs everywhere, and a check takes quadratic time.
func collection(seed uint64, size, longestRun int) [][]byte {
	docs := oracle.Collection(seed, size)
	if size > longestRun && bytes.Count(docs[0], docs[0][:1]) == size {
		return oracle.Collection(seed, longestRun)
	}
	return docs
}

func compressed(t testing.TB, docs ...[]byte) samples.Sample {
	t.Helper()
	sample := samples.Trivial(docs...)
	var err error
	if sample.Grammar, err = (builder.RePair{}).Build(t.Context(), builder.FromBytes(docs...)); err != nil {
		t.Fatal(err)
	}
	return sample
}

func byPosition(a, b oracle.Hit) int {
	return cmp.Or(cmp.Compare(a.Document, b.Document), cmp.Compare(a.Offset, b.Offset))
}

func checkSearch(t *testing.T, searcher *exact.Searcher, docs, patterns [][]byte) {
	t.Helper()
	// Short patterns come up again and again, and have most of the hits.
	seen := map[string]bool{}
	patterns = slices.DeleteFunc(slices.Clone(patterns), func(pattern []byte) bool {
		repeated := seen[string(pattern)]
		seen[string(pattern)] = true
		return repeated
	})
	counts, hits, tallies := make([]int64, len(patterns)), make([][]oracle.Hit, len(patterns)), map[[2]int]int64{}
	err := errors.Join(
		searcher.Count(t.Context(), patterns, counts),
		searcher.Tally(t.Context(), patterns, func(i, document int, n int64) { tallies[[2]int{i, document}] += n }),
		searcher.Locate(t.Context(), patterns, func(i int, batch []structures.Hit) bool {
			for _, hit := range batch {
				hits[i] = append(hits[i], oracle.Hit(hit))
			}
			return true
		}))
	if err != nil {
		t.Fatal(err)
	}
	for i, pattern := range patterns {
		want := oracle.Locate(docs, pattern)
		slices.SortFunc(hits[i], byPosition)
		if counts[i] != int64(len(want)) || !slices.Equal(hits[i], want) {
			t.Fatalf("%.80q in %.80q: counted %d and located %d, want %d", pattern, docs, counts[i], len(hits[i]), len(want))
		}
		perDocument := make([]int64, len(docs))
		for _, hit := range want {
			perDocument[hit.Document]++
		}
		for document, n := range perDocument {
			tallies[[2]int{i, document}] -= n
		}
	}
	for key, excess := range tallies {
		if excess != 0 {
			t.Fatalf("%.80q: the tally of document %d is off by %d", patterns[key[0]], key[1], excess)
		}
	}
}

func checkText(t *testing.T, reader structures.Reader, docs [][]byte) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	for d, doc := range docs {
		for trial := range min(len(doc), 40) + 1 {
			from, to := 0, len(doc)
			if trial > 0 {
				from = rng.IntN(len(doc) + 1)
				to = from + rng.IntN(len(doc)-from+1)
			}
			got := make([]byte, to-from)
			if err := reader.Extract(got, d, int64(from)); err != nil || !bytes.Equal(got, doc[from:to]) {
				t.Fatalf("document %d [%d, %d): extracted %.80q, %v; want %.80q", d, from, to, got, err, doc[from:to])
			}
			want := int64(bytes.Count(doc[:to], []byte{'\n'}))
			if lines, err := reader.Newlines(d, int64(to)); err != nil || lines != want {
				t.Fatalf("document %d: %d newlines before %d, %v; want %d", d, lines, to, err, want)
			}
		}
	}
	g, _, err := reader.Decode(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(samples.Documents(g), docs, bytes.Equal) {
		t.Fatal("the decoded grammar has another text")
	}
}
