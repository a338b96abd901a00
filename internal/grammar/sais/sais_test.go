package sais_test

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/grammar/sais"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
)

func matchPlainSort[I sais.Index](t *testing.T, text []byte) {
	t.Helper()
	want, wantCommon := make([]I, len(text)), make([]I, len(text))
	for p := range want {
		want[p] = I(p)
	}
	slices.SortFunc(want, func(p, q I) int { return bytes.Compare(text[p:], text[q:]) })
	for i := 1; i < len(want); i++ {
		for a, b := text[want[i-1]:], text[want[i]:]; len(a) > 0 && a[0] == b[0]; a, b = a[1:], b[1:] {
			wantCommon[want[i]]++
		}
	}
	sa, err := sais.Sort[I](t.Context(), text)
	if err != nil || !slices.Equal(sa, want) {
		t.Fatalf("%q: got %v (%v), want %v", text, sa, err, want)
	}
	if common, err := sais.CommonPrefixes(t.Context(), text, sa); err != nil || !slices.Equal(common, wantCommon) {
		t.Fatalf("%q: got common prefixes %v (%v), want %v", text, common, err, wantCommon)
	}
}

func TestEveryShortString(t *testing.T) {
	for alphabet, longest := range map[string]int{"ab": 13, "\x00a\xff": 8} {
		for text := range oracle.Strings(alphabet, longest) {
			matchPlainSort[int32](t, text)
		}
	}
}

func TestRepetitiveTexts(t *testing.T) {
	texts := [][]byte{samples.Text(samples.Fibonacci(18).Grammar), samples.Text(samples.ThueMorse(11).Grammar)}
	for seed := range uint64(60) {
		texts = append(texts, slices.Concat(oracle.Collection(seed, 300)...))
	}
	for _, text := range texts {
		matchPlainSort[int32](t, text)
		matchPlainSort[int64](t, text)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sais.Sort[int32](ctx, []byte("banana")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkSort(b *testing.B) {
	text := slices.Concat(oracle.Collection(0, 1<<20)...)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := sais.Sort[int32](b.Context(), text); err != nil {
			b.Fatal(err)
		}
	}
}
