package collate_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/grammar/collate"
	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

func normal(t *testing.T, sample samples.Sample) (*stages.NormalGrammar, *stages.Order) {
	g, err := preprocess.Normalize{}.Preprocess(t.Context(), sample.Grammar, sample.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	rows, columns := samples.Sorted(g)
	return g, &stages.Order{Rows: rows, Columns: columns}
}

// versions returns documents that differ from each other in a few letters.
func versions(rng *rand.Rand) [][]byte {
	text := bytes.Repeat([]byte("ab"), rng.IntN(150))
	docs := make([][]byte, 1+rng.IntN(8))
	for i := range docs {
		for range min(len(text), rng.IntN(6)) {
			text[rng.IntN(len(text))] = "abcd"[rng.IntN(4)]
		}
		docs[i] = slices.Clone(text[:rng.IntN(len(text)+1)])
	}
	return docs
}

func TestPruneGivesTheNormalGrammarAndItsOneOrder(t *testing.T) {
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 0))
		sample := samples.Random(seed, versions(rng)...)
		if seed < 2 {
			sample = []samples.Sample{samples.LeftChain(200), samples.RightChain(200)}[seed]
		}
		g, o := normal(t, sample)
		var roots []uint32
		var want [][]byte
		for document, text := range samples.Documents(g) {
			if rng.IntN(3) > 0 {
				roots, want = append(roots, g.Roots[document]), append(want, text)
			}
		}
		// A layout may decode equal rows in any order.
		for i := 1; i < len(o.Rows); i++ {
			if bytes.Equal(samples.Expand(g, o.Rows[i-1]), samples.Expand(g, o.Rows[i])) {
				o.Rows[i-1], o.Rows[i] = o.Rows[i], o.Rows[i-1]
			}
		}
		kept, keptOrder, err := collate.Prune(t.Context(), g, o, roots)
		if err == nil {
			_, err = check.NormalText(t.Context(), kept) // which fails if a rule is unused
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if got := samples.Documents(kept); !slices.EqualFunc(got, want, bytes.Equal) {
			t.Fatalf("seed %d: the documents are %q, want %q", seed, got, want)
		}
		if rows, columns := samples.Sorted(kept); !slices.Equal(rows, keptOrder.Rows) || !slices.Equal(columns, keptOrder.Columns) {
			t.Fatalf("seed %d: the order is %v, want %v and %v", seed, keptOrder, rows, columns)
		}
	}
}

func TestPruneRefusesAWrongOrder(t *testing.T) {
	g, o := normal(t, samples.Trivial([]byte("alabaralalabarda")))
	slices.Reverse(o.Columns)
	if _, _, err := collate.Prune(t.Context(), g, o, g.Roots); !errors.Is(err, collate.ErrUnsorted) {
		t.Errorf("got %v", err)
	}
}
