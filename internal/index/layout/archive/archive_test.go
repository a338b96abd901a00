package archive_test

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/index/layout/archive"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func decode(ctx context.Context, section []byte) (*stages.NormalGrammar, error) {
	g, _, err := must(archive.Open(func(string) ([]byte, error) { return section, nil })).Decode(ctx)
	return g, err
}

func normal(sample samples.Sample) *stages.NormalGrammar {
	return must(preprocess.Normalize{}.Preprocess(context.Background(), sample.Grammar, sample.Lengths))
}

func compressed(docs ...[]byte) *stages.NormalGrammar {
	sample := samples.Trivial(docs...)
	sample.Grammar = must(builder.RePair{}.Build(context.Background(), builder.FromBytes(docs...)))
	return normal(sample)
}

// versions returns random text and copies of it, each with a few more changes.
func versions(length, count int) [][]byte {
	rng := rand.New(rand.NewPCG(1, 2))
	text := make([]byte, length)
	var docs [][]byte
	for changes := 4 * length; len(docs) < count; changes = length / 100 {
		for range changes {
			text[rng.IntN(length)] = byte('a' + rng.IntN(20))
		}
		docs = append(docs, slices.Clone(text))
	}
	return docs
}

func TestDecodeGivesTheGrammarBack(t *testing.T) {
	grammars := map[string]*stages.NormalGrammar{
		"no documents":    normal(samples.Trivial()),
		"empty documents": normal(samples.Trivial(make([][]byte, 100_000)...)),
		"one byte":        normal(samples.Trivial([]byte{0}, nil, []byte{0})),
		"one long rule":   normal(samples.Trivial(bytes.Repeat([]byte{255}, 300_000))),
		"Fibonacci":       normal(samples.Fibonacci(80)),
		"left chain":      normal(samples.LeftChain(35_000)),
		"right chain":     normal(samples.RightChain(35_000)),
		"misaligned":      normal(samples.Misaligned(20)),
		"many blocks":     compressed(versions(130_000, 3)...),
	}
	for seed := range uint64(20) {
		docs := oracle.Collection(seed, 2000)
		grammars["random "+string(rune('A'+seed))] = normal(samples.Random(seed, docs...))
		grammars["Re-Pair "+string(rune('A'+seed))] = compressed(docs...)
	}
	for _, block := range []int{16, 1 << 12, archive.DefaultBlock} {
		checkRoundTrips(t, grammars, block)
	}
}

func checkRoundTrips(t *testing.T, grammars map[string]*stages.NormalGrammar, block int) {
	for name, g := range grammars {
		section := must(archive.Encode(t.Context(), g, block))
		decoded, err := decode(t.Context(), section)
		if err == nil {
			err = check.Normal(t.Context(), decoded, must(check.NormalText(t.Context(), g)))
		}
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if len(decoded.Ends) != len(g.Ends) || len(decoded.RHS) != len(g.RHS) || decoded.Height() != g.Height() {
			t.Errorf("%s: it decodes to a grammar of another shape", name)
		}
		if !bytes.Equal(must(archive.Encode(stages.WithEnv(t.Context(), stages.Env{Threads: 3}), decoded, block)), section) {
			t.Errorf("%s: the section depends on how the symbols are numbered, or on the threads", name)
		}
	}
}

// The example of docs/format-archive.md, assembled by hand.
func TestTheDocumentedExample(t *testing.T) {
	var w wire.Writer
	for _, count := range []int{5, 8, 2, 11} {
		w.Int(count)
	}
	w.Bytes([]byte("abc"))
	w.Bytes([]byte{5, 1, 1, 1, 0, 0})
	w.Bytes([]byte{11, 1, 1, 113, 1, 32, 80, 65, 64, 117, 112, 112})
	w.Bytes([]byte{0b0_0_01_11, 0, 0, 0, 0, 0, 0, 0})
	got, err := decode(t.Context(), w.Data())
	want := &stages.NormalGrammar{
		Alphabet: []byte("abc"),
		RHS:      []uint32{0, 1, 3, 2, 3, 2, 3, 3},
		Ends:     []uint32{0, 0, 0, 2, 8},
		Roots:    []uint32{4, stages.Empty},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

// decodeAnything fails unless Decode reports damage, or gives a grammar in which
// every rule is made of earlier symbols.
func decodeAnything(t *testing.T, section []byte) {
	g, err := decode(t.Context(), section)
	if err != nil {
		if !errors.Is(err, wire.ErrCorrupt) {
			t.Fatal(err)
		}
		return
	}
	for symbol := len(g.Alphabet); symbol < len(g.Ends); symbol++ {
		if rule := g.Rule(uint32(symbol)); len(rule) < 2 || int(slices.Max(rule)) >= symbol {
			t.Fatalf("symbol %d has the rule %v", symbol, rule)
		}
	}
	for _, root := range g.Roots {
		if root != stages.Empty && int(root) >= len(g.Ends) {
			t.Fatalf("the root %d is not among %d symbols", root, len(g.Ends))
		}
	}
}

// sections returns one section whose tokens are stored as they are, one in which
// they are Huffman-coded, and one in blocks.
func sections() [][]byte {
	return [][]byte{
		must(archive.Encode(context.Background(), compressed([]byte("alabaralalabarda"), nil, []byte("alabarda")), archive.DefaultBlock)),
		must(archive.Encode(context.Background(), compressed(versions(600, 4)...), archive.DefaultBlock)),
		must(archive.Encode(context.Background(), compressed(versions(400, 2)...), 32)),
	}
}

func TestDecodeSurvivesDamage(t *testing.T) {
	for _, section := range sections() {
		for i := range section {
			if _, err := decode(t.Context(), section[:i]); !errors.Is(err, wire.ErrCorrupt) {
				t.Fatalf("cut to %d bytes: %v", i, err)
			}
			for _, flip := range []byte{1 << (i % 8), 1, 0x70, 0xff} {
				section[i] ^= flip
				decodeAnything(t, section)
				section[i] ^= flip
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, section := range sections() {
		f.Add(section)
	}
	f.Fuzz(decodeAnything)
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, encodeErr := archive.Encode(ctx, normal(samples.Fibonacci(9)), archive.DefaultBlock)
	_, decodeErr := decode(ctx, sections()[0])
	if !errors.Is(encodeErr, context.Canceled) || !errors.Is(decodeErr, context.Canceled) {
		t.Errorf("Encode: %v; Decode: %v", encodeErr, decodeErr)
	}
}

func TestEveryRangeOfDeferredRulesIsExtracted(t *testing.T) {
	docs := versions(700, 1)
	docs = append(docs, bytes.ReplaceAll(bytes.ToUpper(docs[0]), []byte("A"), []byte("\n")))
	section := must(archive.Encode(t.Context(), compressed(docs...), 32))
	for number, text := range docs {
		for start := range len(text) {
			// A new reader has decoded no deferred block.
			r := must(archive.Open(func(string) ([]byte, error) { return section, nil }))
			got := make([]byte, min(1+start%300, len(text)-start))
			if err := r.Extract(got, number, int64(start)); err != nil || !bytes.HasPrefix(text[start:], got) {
				t.Fatalf("document %d has %q at %d: %v", number, got, start, err)
			}
			if lines := must(r.Newlines(number, int64(start))); int(lines) != bytes.Count(text[:start], []byte("\n")) {
				t.Fatalf("document %d has %d line feeds before %d", number, lines, start)
			}
		}
	}
}
