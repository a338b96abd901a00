package builder_test

import (
	"bytes"
	"context"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/oracle"
	"github.com/gidx-pipe/gidx/stages/builder"
)

var compressors = map[string]builder.Builder{
	"repair":       builder.RePair{},
	"chunked":      builder.ChunkedRePair{},
	"short chunks": builder.ChunkedRePair{Chunk: 16},
}

func expand(text []byte, g *builder.Grammar, symbol uint32) []byte {
	if symbol < builder.Terminals {
		return append(text, byte(symbol))
	}
	for _, child := range g.Rule(symbol) {
		text = expand(text, g, child)
	}
	return text
}

// build returns the grammar of docs, having checked that Start has a symbol
// for each that is not empty.
func build(ctx context.Context, t *testing.T, b builder.Builder, docs ...[]byte) *builder.Grammar {
	t.Helper()
	g, err := b.Build(ctx, builder.FromBytes(docs...))
	if err != nil {
		t.Fatal(err)
	}
	want := slices.DeleteFunc(slices.Clone(docs), func(doc []byte) bool { return len(doc) == 0 })
	if len(g.Start) != len(want) {
		t.Fatalf("%d start symbols for %d documents", len(g.Start), len(want))
	}
	for i, doc := range want {
		if got := expand(nil, g, g.Start[i]); !bytes.Equal(got, doc) {
			t.Fatalf("document %d is %.80q, want %.80q", i, got, doc)
		}
	}
	return g
}

func TestGrammarsGenerateTheDocuments(t *testing.T) {
	for name, b := range compressors {
		t.Run(name, func(t *testing.T) {
			build(t.Context(), t, b)
			build(t.Context(), t, b, nil, nil)
			build(t.Context(), t, b, slices.Collect(oracle.Strings("ab", 12))...)
			for s := range oracle.Strings("ab", 9) {
				build(t.Context(), t, b, s)
			}
			for seed := range uint64(120) {
				build(t.Context(), t, b, oracle.Collection(seed, 1<<(seed%17))...)
			}
		})
	}
}
