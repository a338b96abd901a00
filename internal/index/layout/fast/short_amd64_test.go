//go:build !purego

package fast

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
)

func TestShortReaderMatchesPortable(t *testing.T) { testkit.EachVectorSet(t, testShortReader) }

// Without BMI2 the reader must decline every read.
func testShortReader(t *testing.T) {
	all := []samples.Sample{samples.Fibonacci(60), samples.LeftChain(2 * shortDepth), samples.RightChain(2 * shortDepth)}
	for seed := range uint64(24) {
		docs := oracle.Collection(seed, 700)
		all = append(all, samples.Random(seed, docs...), samples.Trivial(docs...))
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for i, sample := range all {
		x := draftOf(t, sample).open()
		for range 500 {
			document := rng.IntN(len(sample.Lengths))
			length := sample.Lengths[document]
			if length == 0 {
				continue
			}
			offset := rng.Int64N(length)
			got := make([]byte, min(length-offset, 1+rng.Int64N(shortRead)))
			want := make([]byte, len(got))
			if err := x.rules.extract(want, x.rules.root(document), offset, nil); err != nil {
				t.Fatal(err)
			}
			ok := x.short.read(got, x.rules.root(document), offset)
			if ok && !bytes.Equal(got, want) || x.rules.height <= shortDepth && ok != (simd.Level >= simd.AVX2) {
				t.Fatalf("sample %d, document %d from %d: got %q (%t), want %q", i, document, offset, got, ok, want)
			}
		}
	}
}
