package structures_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/check"
	"github.com/gidx-pipe/gidx/internal/oracle"
	"github.com/gidx-pipe/gidx/internal/samples"
	"github.com/gidx-pipe/gidx/internal/search"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// compactSettings reach both ends of every option.
var compactSettings = []structures.Compact{
	{},
	{NoTries: true},
	{Epsilon: 1, Sample: 1, PhraseSample: 3},
	{NoTries: true, Epsilon: 0.3, Sample: 2, PhraseSample: 16},
	{Epsilon: 0.001, Sample: 1 << 30, PhraseSample: 1024},
}

// A stored is a segment of any layout and grid.
type stored struct {
	layout   structures.Layout
	grid     structures.Grid
	sections map[string][]byte
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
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

func (s stored) open(ctx context.Context) (structures.Reader, *search.Searcher, error) {
	reader, err := s.layout.Open(func(name string) ([]byte, error) { return s.sections[name], nil })
	if err != nil {
		return nil, nil, err
	}
	grid, err := s.grid.Open(ctx, s.sections["grid"])
	if err != nil {
		return nil, nil, err
	}
	searcher, err := search.New(reader, grid)
	return reader, searcher, err
}

func (s stored) mustOpen(tb testing.TB) (structures.Reader, *search.Searcher) {
	tb.Helper()
	reader, searcher, err := s.open(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	return reader, searcher
}

func openCompact(t *testing.T, sample samples.Sample, layout structures.Compact) (structures.Reader, *search.Searcher) {
	t.Helper()
	g, o := sortSample(t.Context(), sample)
	return store(t.Context(), g, o, layout, structures.Wavelet{}).mustOpen(t)
}

func TestCompactOnEveryShortString(t *testing.T) {
	i := 0
	for _, set := range []struct {
		alphabet string
		length   int
	}{{"a\n", 9}, {"\x00b\xff", 6}} {
		patterns := slices.Collect(oracle.Strings(set.alphabet, set.length/2))[1:]
		for text := range oracle.Strings(set.alphabet, set.length) {
			i++
			reader, searcher := openCompact(t, compressed(t, text), compactSettings[i%len(compactSettings)])
			checkFastSearch(t, searcher, [][]byte{text}, append(patterns, append([]byte{set.alphabet[0]}, text...)))
			checkFastText(t, reader, [][]byte{text})
		}
	}
}

func TestCompactOnCollections(t *testing.T) {
	verify := func(seed int, sample samples.Sample, layout structures.Compact) {
		t.Run(fmt.Sprint(seed, layout), func(t *testing.T) {
			docs := sample.Documents()
			reader, searcher := openCompact(t, sample, layout)
			checkFastSearch(t, searcher, docs, oracle.Patterns(uint64(seed), docs, 10))
			checkFastText(t, reader, docs)
		})
	}
	for i, sample := range []samples.Sample{
		samples.Trivial(), samples.Trivial(nil, nil), samples.Fibonacci(16), samples.ThueMorse(10),
		samples.Misaligned(8), samples.LeftChain(150), samples.RightChain(150),
	} {
		for _, layout := range compactSettings[i%2:][:3] {
			verify(i, sample, layout)
		}
	}
	for seed := range 36 {
		docs := oracle.Collection(uint64(seed), 20<<(seed/6*4/3))
		layout := compactSettings[seed%len(compactSettings)]
		layout.PhraseSample = min(layout.PhraseSample, 64)
		verify(seed, compressed(t, docs...), layout)
		verify(seed, samples.Random(uint64(seed), docs...), layout)
		if seed < 24 {
			verify(seed, samples.Trivial(docs...), layout)
		}
	}
}

func TestCompactBeyondFourGigabytes(t *testing.T) {
	sample := samples.Fibonacci(58)
	for _, layout := range compactSettings {
		reader, searcher := openCompact(t, sample, layout)
		counts := make([]int64, 4)
		err := searcher.Count(t.Context(), [][]byte{[]byte("a"), []byte("b"), []byte("ab"), []byte("bb")}, counts)
		if err != nil || counts[0]+counts[1] != sample.Lengths[0] || counts[2] != counts[1] || counts[3] != 0 {
			t.Fatalf("%v: counts are %v, %v", layout, counts, err)
		}
		// Every other Fibonacci word ends with the one before it.
		want := samples.Fibonacci(10).Documents()[0]
		got := make([]byte, len(want))
		if err := reader.Extract(got, 0, sample.Lengths[0]-int64(len(got))); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("%v: the text ends with %q, %v", layout, got, err)
		}
		batches := 0
		err = searcher.Locate(t.Context(), [][]byte{want}, func(_ int, hits []structures.Hit) bool {
			if err := reader.Extract(got, 0, hits[0].Offset); err != nil || !bytes.Equal(got, want) {
				t.Fatalf("%v: the hit at %d reads %q, %v", layout, hits[0].Offset, got, err)
			}
			batches++
			return batches < 20
		})
		if err != nil || batches != 20 {
			t.Fatalf("%v: stopped after %d batches: %v", layout, batches, err)
		}
	}
}

func TestCompactStopsWhenCancelled(t *testing.T) {
	g, o := sortSample(t.Context(), samples.Fibonacci(58))
	reader, searcher := store(t.Context(), g, o, structures.Compact{}, structures.Bose{}).mustOpen(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	locating := searcher.Locate(ctx, [][]byte{[]byte("ab")}, func(int, []structures.Hit) bool { cancel(); return true })
	_, encoding := structures.Compact{}.Encode(ctx, g, o)
	_, _, decoding := reader.Decode(ctx)
	for _, err := range []error{locating, encoding, decoding} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func TestCompactRefusesOptionsOutOfRange(t *testing.T) {
	for option, layouts := range map[string][]structures.Compact{
		"epsilon":       {{Epsilon: -1}, {Epsilon: 1.5}, {Epsilon: 1e-9}, {Epsilon: math.NaN()}},
		"sample":        {{Sample: -1}, {Sample: 1<<30 + 1}},
		"phrase_sample": {{PhraseSample: -1}, {PhraseSample: 1025}},
	} {
		for _, layout := range layouts {
			_, err := layout.Encode(t.Context(), new(preprocess.Grammar), new(order.Order))
			if err == nil || !strings.HasPrefix(err.Error(), option) {
				t.Errorf("%+v: got %v", layout, err)
			}
		}
	}
}

// endsCleanly reports whether f succeeds. It may also find damage, or index out
// of range.
func endsCleanly(t *testing.T, f func() error) (ok bool) {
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
	var searcher *search.Searcher
	if !endsCleanly(t, func() (err error) { reader, searcher, err = s.open(ctx); return err }) {
		return
	}
	endsCleanly(t, func() error { return searcher.Tally(ctx, patterns, func(int, int, int64) {}) })
	endsCleanly(t, func() error { return searcher.Locate(ctx, patterns, func(int, []structures.Hit) bool { return true }) })
	endsCleanly(t, func() error { return searcher.Count(ctx, patterns[:2], make([]int64, 2)) })
	endsCleanly(t, func() error { return reader.Extract(make([]byte, 2000), 0, 3) })
	endsCleanly(t, func() error { _, err := reader.Newlines(0, 50); return err })
	var g *preprocess.Grammar
	var o *order.Order
	if gridIntact && endsCleanly(t, func() (err error) { g, o, err = reader.Decode(ctx); return err }) &&
		check.Normal(ctx, g, check.TextOf(docs...)) == nil && check.OrderUpToTies(ctx, g, o) == nil {
		checkFastSearch(t, searcher, docs, patterns)
		checkFastText(t, reader, docs)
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

func TestCompactSurvivesNonsense(t *testing.T) {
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
