package structures_test

// Crafted sections may cause an error or an index out of range, but every query
// must end, and Decode must not pass a layout that answers differently.

import (
	"errors"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// succeeds reports whether f does. The only failures allowed are those that
// package query reports as damage: ErrCorrupt and a runtime panic.
func succeeds(t *testing.T, f func() error) (ok bool) {
	defer func() {
		if p := recover(); p != nil {
			if _, isRuntime := p.(runtime.Error); !isRuntime {
				panic(p)
			}
		}
	}()
	err := f()
	if err != nil && !errors.Is(err, structures.ErrCorrupt) {
		t.Fatal(err)
	}
	return err == nil
}

// probe runs every query on damaged sections. If they still decode to a sorted
// grammar of the documents, the answers must be right.
func (s stored) probe(t *testing.T, docs, patterns [][]byte, gridIntact bool) {
	ctx := t.Context()
	var reader structures.Reader
	var searcher *exact.Searcher
	if !succeeds(t, func() (err error) { reader, searcher, err = s.open(ctx); return err }) {
		return
	}
	succeeds(t, func() error { return searcher.Tally(ctx, patterns, func(int, int, int64) {}) })
	succeeds(t, func() error { return searcher.Locate(ctx, patterns, func(int, []structures.Hit) bool { return true }) })
	succeeds(t, func() error { return searcher.Count(ctx, patterns, make([]int64, len(patterns))) })
	for _, length := range []int{len(docs[0]) - 3, 2000} { // as if the table of documents were damaged too
		succeeds(t, func() error { return reader.Extract(make([]byte, length), 0, 3) })
	}
	succeeds(t, func() error { _, err := reader.Newlines(0, 50); return err })
	var g *preprocess.Grammar
	var o *order.Order
	if gridIntact && succeeds(t, func() (err error) { g, o, err = reader.Decode(ctx); return err }) &&
		check.Normal(ctx, g, check.TextOf(docs...)) == nil && check.OrderUpToTies(ctx, g, o) == nil {
		checkSearch(t, searcher, docs, patterns)
		checkText(t, reader, docs)
	}
}

func damageable(tb testing.TB) (docs, patterns [][]byte, segments []stored) {
	docs = oracle.Collection(6, 150)
	patterns = [][]byte{docs[0][:1], docs[0][:2], docs[0][20:28], docs[0][90:115], docs[0][:130]}
	g, o := sortSample(tb.Context(), compressed(tb, docs...))
	return docs, patterns, []stored{
		store(tb.Context(), g, o, structures.Compact{Sample: 4}, structures.Wavelet{}),
		store(tb.Context(), g, o, structures.Compact{NoTries: true, Epsilon: 0.5, PhraseSample: 4}, structures.Bose{}),
	}
}

func TestFastSurvivesNonsense(t *testing.T) {
	t.Parallel()
	docs := oracle.Collection(6, 120)
	patterns := oracle.Patterns(1, docs, 20)
	g, o := sortSample(t.Context(), compressed(t, docs...))
	s := store(t.Context(), g, o, structures.Fast{}, structures.Scan{})
	for name, data := range s.sections {
		for i := range data {
			for _, flip := range []byte{1 << (i % 8), 0xff} {
				data[i] ^= flip
				s.probe(t, docs, patterns, name != "grid")
				data[i] ^= flip
			}
		}
	}
}

func TestCompactSurvivesNonsense(t *testing.T) {
	t.Parallel()
	docs, patterns, segments := damageable(t)
	rng := rand.New(rand.NewPCG(1, 1))
	for _, s := range segments {
		for _, name := range slices.Sorted(maps.Keys(s.sections)) {
			data := s.sections[name]
			// The low byte of every word, where counts and sizes are, and one other.
			for k := range len(data) / 4 {
				i := k/2*8 + k%2*rng.IntN(8)
				flip := []byte{1 << rng.IntN(8), 0xff, 3 << rng.IntN(7)}[rng.IntN(3)]
				data[i] ^= flip
				s.probe(t, docs, patterns[:len(patterns)-min(k%7, 1)], name != "grid")
				data[i] ^= flip
			}
		}
	}
}

func FuzzCompactSections(f *testing.F) {
	docs, patterns, segments := damageable(f)
	for i, s := range segments {
		for name, data := range s.sections {
			f.Add(uint8(i), name, data)
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, name string, data []byte) {
		s := segments[int(which)%len(segments)]
		if intact, ok := s.sections[name]; ok {
			defer func() { s.sections[name] = intact }()
			s.sections[name] = data
			s.probe(t, docs, patterns, name != "grid")
		}
	})
}
