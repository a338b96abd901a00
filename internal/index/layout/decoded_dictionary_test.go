package layout

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

func TestTheDictionaryGivesTheTextWithinItsBound(t *testing.T) {
	// The entries of chains nest, and those of the last sample do not fit.
	all := []samples.Sample{samples.Fibonacci(22), samples.LeftChain(600), samples.RightChain(600), samples.Misaligned(9), variants()}
	for seed := range uint64(10) {
		all = append(all, samples.Random(seed, oracle.Collection(seed, 3000)...))
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for i, sample := range all {
		g, err := preprocess.Normalize{}.Preprocess(t.Context(), sample.Grammar, sample.Lengths)
		if err != nil {
			t.Fatal(err)
		}
		d, err := NewDecoded(g, nil)
		if err != nil {
			t.Fatal(err)
		}
		if size := len(d.dictionary().text); size > dictionaryShare*len(g.RHS)+len(g.Alphabet)+wideCopy {
			t.Errorf("sample %d: the dictionary has %d bytes, and N is %d", i, size, len(g.RHS))
		}
		for symbol := range uint32(len(g.Ends)) {
			text := samples.Expand(g, symbol)
			from := rng.IntN(len(text))
			for _, span := range [][2]int{{0, len(text)}, {from, from + rng.IntN(len(text)-from+1)}} {
				got := make([]byte, span[1]-span[0])
				d.copyOut(got, symbol, int64(span[0]))
				if !bytes.Equal(got, text[span[0]:span[1]]) {
					t.Fatalf("sample %d: bytes %v of %.80q are %.80q", i, span, text, got)
				}
			}
		}
	}
}

// variants returns 256 documents, each the same rule of 200 bytes and one more byte.
func variants() samples.Sample {
	sample := samples.Trivial()
	for i := range uint32(200) {
		sample.Grammar.RHS = append(sample.Grammar.RHS, i)
	}
	sample.Grammar.Ends = []uint32{200}
	for last := range uint32(256) {
		sample.Grammar.Start = append(sample.Grammar.Start, 256, last)
		sample.Lengths = append(sample.Lengths, 201)
	}
	return sample
}
