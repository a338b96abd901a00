package builder_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages"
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
			for s := range oracle.Strings("ab", 7) {
				build(t.Context(), t, b, s)
			}
			for seed := range uint64(48) {
				build(t.Context(), t, b, oracle.Collection(seed, 1<<(seed%16))...)
			}
		})
	}
}

func TestRunsAndPeriodsTakeFewSymbols(t *testing.T) {
	var runs [][]byte
	for length := range 1000 {
		runs = append(runs, bytes.Repeat([]byte("N"), length))
	}
	if g := build(t.Context(), t, builder.ChunkedRePair{}, runs...); len(g.RHS) > 2*len(runs)+20 {
		t.Errorf("%d lengths of a run take %d symbols", len(runs), len(g.RHS))
	}
	for _, period := range []int{1, 2, 3, 7, 8, 9, 100, 1500} {
		text := bytes.Repeat(randomBytes(period), 1<<20/period)
		if g := build(t.Context(), t, builder.ChunkedRePair{}, text); len(g.RHS) > period+100 {
			t.Errorf("period %d takes %d symbols", period, len(g.RHS))
		}
	}
}

func randomBytes(n int) []byte {
	text := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	return text
}

// single is a stream of one document.
type single struct {
	io.Reader
	begun bool
}

func (s *single) Next() error {
	if s.begun {
		return io.EOF
	}
	s.begun = true
	return nil
}

type stalled struct{}

func (stalled) Read([]byte) (int, error) { return 0, nil }

func TestFailures(t *testing.T) {
	readers := maps.Clone(compressors)
	readers["command"] = builder.Command{Command: []string{os.Args[0], "-test.run=^$"}, Format: "text"} // never reached
	cut := fmt.Errorf("cut short: %w", io.EOF)
	for name, b := range readers {
		for threads := 1; threads <= 2; threads++ {
			ctx := stages.WithEnv(t.Context(), stages.Env{Threads: threads})
			truncated := io.MultiReader(bytes.NewReader(randomBytes(1<<20)), iotest.ErrReader(io.ErrUnexpectedEOF))
			for r, want := range map[io.Reader]error{truncated: io.ErrUnexpectedEOF, iotest.ErrReader(cut): cut, stalled{}: io.ErrNoProgress} {
				if _, err := b.Build(ctx, &single{Reader: r}); !errors.Is(err, want) {
					t.Errorf("%s: error %v, want %v", name, err, want)
				}
			}
			ctx, cancel := context.WithCancel(ctx)
			ctx = stages.WithEnv(ctx, stages.Env{Threads: threads, Progress: func(int64, int64) { cancel() }})
			if _, err := b.Build(ctx, &single{Reader: oracle.Cycle(randomBytes(1000))}); !errors.Is(err, context.Canceled) {
				t.Errorf("%s: cancelled on an endless stream: error %v", name, err)
			}
		}
	}
	if _, err := (builder.ChunkedRePair{Chunk: 15}).Build(t.Context(), builder.FromBytes()); err == nil {
		t.Error("a chunk of 15 bytes was accepted")
	}
}

func TestRePairRefusesEarly(t *testing.T) {
	var b builder.Limited = builder.RePair{}
	if err := b.Admit(1<<20, 1<<30); err != nil {
		t.Error(err)
	}
	ctx := stages.WithEnv(t.Context(), stages.Env{Memory: 64 << 20})
	_, endless := b.Build(ctx, &single{Reader: oracle.Cycle(randomBytes(1000))})
	for _, err := range []error{b.Admit(1<<28, 1<<30), b.Admit(1<<62, 0), endless} {
		if err == nil || !strings.Contains(err.Error(), "chunked-repair") || !strings.Contains(err.Error(), "iB") {
			t.Errorf("error %v, want an estimate and the alternative", err)
		}
	}
}

func FuzzCompressors(f *testing.F) {
	f.Add([]byte("alabaralalabarda|aaaaaaaaaaaaaaaaaaab||b"), uint8(9))
	f.Fuzz(func(t *testing.T, text []byte, copies uint8) {
		docs := bytes.Split(bytes.Repeat(text, int(copies)+1), []byte("|"))
		for _, b := range compressors {
			build(t.Context(), t, b, docs...)
		}
	})
}
