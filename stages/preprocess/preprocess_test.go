package preprocess_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

var preprocessors = []preprocess.Preprocessor{preprocess.Normalize{}, preprocess.Balance{}}

// run returns the result of p, having checked that it is a normal grammar of
// documents of the sample's lengths, whose checksums join to that of the text.
func run(t testing.TB, p preprocess.Preprocessor, s samples.Sample) *preprocess.Grammar {
	t.Helper()
	g, err := p.Preprocess(t.Context(), s.Grammar, s.Lengths)
	if err != nil {
		t.Fatalf("%T: %v", p, err)
	}
	text, err := check.NormalText(t.Context(), g)
	if err != nil || !slices.Equal(text.Lengths, s.Lengths) {
		t.Fatalf("%T: not a normal grammar of these lengths (%v)", p, err)
	}
	if err := check.Grammar(t.Context(), s.Grammar, text); err != nil {
		t.Fatalf("%T: %v", p, err)
	}
	return g
}

func keepsDocuments(t *testing.T, name string, s samples.Sample, docs [][]byte) {
	t.Helper()
	before := fmt.Sprint(s.Grammar)
	for _, p := range preprocessors {
		if got := samples.Documents(run(t, p, s)); !slices.EqualFunc(got, docs, bytes.Equal) {
			t.Fatalf("%T on %s: got %q, want %q", p, name, got, docs)
		}
	}
	if fmt.Sprint(s.Grammar) != before {
		t.Fatalf("%s: the input changed", name)
	}
}

func TestEveryCutOfEveryShortString(t *testing.T) {
	keepsDocuments(t, "no documents", samples.Trivial(), nil)
	var seed uint64
	for text := range oracle.Strings("ab", 7) {
		for cut := range len(text) + 1 {
			seed++
			docs := [][]byte{text[:cut], text[cut:], text}
			keepsDocuments(t, fmt.Sprint("seed ", seed), samples.Random(seed, docs...), docs)
		}
	}
}

func TestCollections(t *testing.T) {
	for seed := range uint64(200) {
		docs := oracle.Collection(seed, 400)
		s := samples.Random(seed, docs...)
		keepsDocuments(t, fmt.Sprint("seed ", seed), s, docs)
		if size := len(run(t, preprocess.Normalize{}, s.Whole()).RHS); size > len(s.Grammar.RHS)+len(s.Grammar.Start) {
			t.Fatalf("seed %d: with no cuts, the grammar grew to %d", seed, size)
		}
	}
}

func TestNormalizeByHand(t *testing.T) {
	g := &builder.Grammar{}
	empty := g.Add()
	la := g.Add('l', empty, 'a')
	g.Add('z', la)
	ala := g.Add(g.Add('a'), la)
	g.Start = []uint32{ala, g.Add('b', 'a'), ala, 'b'}
	got := run(t, preprocess.Normalize{}, samples.Sample{Grammar: g, Lengths: []int64{8, 0, 1}})
	want := &preprocess.Grammar{
		Alphabet: []byte("abl"), RHS: []uint32{0, 2, 0, 3, 1, 0, 3},
		Ends: []uint32{0, 0, 0, 3, 7}, Roots: []uint32{4, preprocess.Empty, 1},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestHeights(t *testing.T) {
	const height = 20000
	for _, s := range []samples.Sample{samples.LeftChain(height), samples.RightChain(height)} {
		if g := run(t, preprocess.Normalize{}, s); g.Height() != height || len(g.RHS) != 2*height {
			t.Errorf("a chain became one of height %d and size %d", g.Height(), len(g.RHS))
		}
	}
	for i, s := range []samples.Sample{
		samples.LeftChain(height), samples.RightChain(height).Whole(), recut(samples.LeftChain(height), 1000),
		samples.Fibonacci(89), samples.ThueMorse(61), samples.Misaligned(50), samples.Random(3, oracle.Collection(3, 5000)...),
	} {
		bound := 1.45*math.Log2(float64(slices.Max(s.Lengths))) + 1
		if got := run(t, preprocess.Balance{}, s).Height(); float64(got) > bound {
			t.Errorf("sample %d: balanced to height %d, above %.1f", i, got, bound)
		}
	}
}

// recut divides a sample's text into documents of nearly equal length.
func recut(s samples.Sample, documents int64) samples.Sample {
	total := s.Whole().Lengths[0]
	s.Lengths = slices.Repeat([]int64{total / documents}, int(documents))
	s.Lengths[0] += total % documents
	return s
}

// manyCuts has the given number of boundaries inside tall or wide rules.
func manyCuts(size int) map[string]samples.Sample {
	wide := samples.Trivial(oracle.Collection(0, size)[0]).Grammar
	rule := wide.Add(wide.Start...)
	once := &builder.Grammar{RHS: wide.RHS, Ends: wide.Ends, Start: []uint32{rule}}
	wide.Start = slices.Repeat([]uint32{rule}, size-1)
	tall := samples.LeftChain(size - 1).Grammar
	tall.Start = tall.Start[size-2:]
	cases := map[string]samples.Sample{
		"one wide rule":      {Grammar: once, Lengths: []int64{int64(size)}},
		"one tall rule":      {Grammar: tall, Lengths: []int64{int64(size)}},
		"repeated wide rule": {Grammar: wide, Lengths: []int64{int64(size) * int64(size-1)}},
		"left chain":         samples.LeftChain(size),
		"right chain":        samples.RightChain(size),
		"Fibonacci":          samples.Fibonacci(59),
	}
	for name, s := range cases {
		cases[name] = recut(s, int64(size))
	}
	return cases
}

func TestCutsAddLogarithmicSize(t *testing.T) {
	const size = 8000
	for name, s := range manyCuts(size) {
		bound := 4 * size * math.Log2(float64(s.Whole().Lengths[0]))
		if got := len(run(t, preprocess.Normalize{}, s).RHS); float64(got) > bound {
			t.Errorf("%s: N is %d, above %.0f", name, got, bound)
		}
	}
}

func TestExponentiallyManyEmptyRules(t *testing.T) {
	g := &builder.Grammar{}
	empty := g.Add()
	for range 200 {
		empty = g.Add(empty, empty)
	}
	g.Start = []uint32{empty, g.Add('a', empty, 'b'), empty}
	keepsDocuments(t, "empty rules", samples.Sample{Grammar: g, Lengths: []int64{1, 1}}, [][]byte{{'a'}, {'b'}})
}

func TestLengthLimit(t *testing.T) {
	// An unused rule may be longer than any text.
	g := samples.ThueMorse(200).Grammar
	doubled := func(k int) uint32 { return uint32(builder.Terminals + 2*(k-1)) }
	for _, p := range preprocessors {
		g.Start = []uint32{doubled(62)}
		run(t, p, samples.Sample{Grammar: g, Lengths: []int64{1<<62 - 5, 5}})
		for _, g.Start = range [][]uint32{
			{doubled(62), 'a'}, {doubled(63)}, {doubled(64), 'a'}, {doubled(200), 'a'},
			{doubled(62), doubled(62), doubled(62), doubled(62), 'a'},
		} {
			if _, err := p.Preprocess(t.Context(), g, []int64{1}); err == nil || !strings.Contains(err.Error(), "more than 2^62 bytes") {
				t.Errorf("%T on %v: got %v", p, g.Start, err)
			}
		}
	}
}

func TestBadArguments(t *testing.T) {
	ab := samples.Trivial([]byte("ab")).Grammar
	for want, s := range map[string]samples.Sample{
		"no grammar":                  {},
		"cycle":                       {Grammar: &builder.Grammar{RHS: []uint32{256}, Ends: []uint32{1}}},
		"undefined symbol 300":        {Grammar: &builder.Grammar{Start: []uint32{300}}},
		"but the documents have 3":    {Grammar: ab, Lengths: []int64{1, 2}},
		"document 1 has the negative": {Grammar: ab, Lengths: []int64{3, -1}},
		"add up to more than 2^62":    {Grammar: ab, Lengths: []int64{math.MaxInt64, math.MaxInt64, 4}},
	} {
		for _, p := range preprocessors {
			if _, err := p.Preprocess(t.Context(), s.Grammar, s.Lengths); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%T: got %v, want %q", p, err, want)
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, p := range preprocessors {
		for _, s := range []samples.Sample{samples.Trivial([]byte("ab")), samples.Fibonacci(9)} {
			if _, err := p.Preprocess(ctx, s.Grammar, s.Lengths); !errors.Is(err, context.Canceled) {
				t.Errorf("%T: got %v", p, err)
			}
		}
	}
}

func BenchmarkManyCuts(b *testing.B) {
	for name, s := range manyCuts(1e5) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				g, err := preprocess.Normalize{}.Preprocess(b.Context(), s.Grammar, s.Lengths)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(len(g.RHS)), "N")
			}
		})
	}
}
