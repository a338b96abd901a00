package structures_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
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

func openCompact(t *testing.T, sample samples.Sample, layout structures.Compact) (structures.Reader, *exact.Searcher) {
	t.Helper()
	g, o := sortSample(t.Context(), sample)
	return store(t.Context(), g, o, layout, structures.Wavelet{}).mustOpen(t)
}

func TestCompactOnEveryShortString(t *testing.T) {
	t.Parallel()
	i := 0
	for _, set := range []struct {
		alphabet string
		length   int
	}{{"a\n", 9}, {"\x00b\xff", 6}} {
		patterns := slices.Collect(oracle.Strings(set.alphabet, set.length/2))[1:]
		for text := range oracle.Strings(set.alphabet, set.length) {
			i++
			reader, searcher := openCompact(t, compressed(t, text), compactSettings[i%len(compactSettings)])
			checkSearch(t, searcher, [][]byte{text}, append(patterns, append([]byte{set.alphabet[0]}, text...)))
			checkText(t, reader, [][]byte{text})
		}
	}
}

func TestCompactOnCollections(t *testing.T) {
	t.Parallel()
	verify := func(seed int, sample samples.Sample, layout structures.Compact) {
		t.Run(fmt.Sprint(seed, layout), func(t *testing.T) {
			docs := sample.Documents()
			reader, searcher := openCompact(t, sample, layout)
			checkSearch(t, searcher, docs, oracle.Patterns(uint64(seed), docs, 10))
			checkText(t, reader, docs)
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
		docs := collection(uint64(seed), 20<<(seed/6*4/3), 200)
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
