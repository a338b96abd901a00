package indexfile

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/stages"
)

func lengthsOf(values ...int64) Lengths {
	var w wire.Writer
	writeLengths(&w, values)
	r := wire.NewReader("test", w.Data())
	lengths := must(readLengths(r, len(values)), r.Close())
	lengths.shortest = uint64(slices.Min(values))
	return lengths
}

func TestHoldAtEveryWidth(t *testing.T) {
	for width := range 63 {
		values := []int64{1<<width - 1, 0, 1 << width / 2}
		lengths := lengthsOf(values...)
		for piece := -1; piece <= len(values); piece++ {
			length := values[(piece+3)%3]
			for _, offset := range []int64{math.MinInt64, -1, 0, length - 3, length - 2, length, math.MaxInt64} {
				want := piece >= 0 && piece < len(values) && offset >= 0 && offset <= length-3
				if got := lengths.Hold([]stages.Hit{{Document: piece, Offset: offset}}, 3); got != want {
					t.Errorf("lengths %v, offset %d of piece %d: got %v", values, offset, piece, got)
				}
			}
		}
	}
}

func BenchmarkHold(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	values, hits := make([]int64, 4000), make([]stages.Hit, 1000)
	for i := range values {
		values[i] = 29_000 + rng.Int64N(1000)
	}
	for i := range hits {
		hits[i] = stages.Hit{Document: rng.IntN(len(values)), Offset: rng.Int64N(28_000)}
	}
	for lengths := lengthsOf(values...); b.Loop(); {
		lengths.Hold(hits, 32)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(hits)), "ns/hit")
}

func TestHoldFindsOneHitOutsideItsPiece(t *testing.T) {
	lengths := lengthsOf(300, 10, 20)
	testkit.EachVectorSet(t, func(t *testing.T) {
		for _, c := range []struct {
			document int
			offset   int64
			m        int
			want     bool
		}{
			{1, 7, 3, true}, {1, 8, 3, false}, {2, 17, 3, true}, {2, 18, 3, false}, {0, 289, 11, true}, {1, 0, 11, false},
			{3, 0, 3, false}, {-1, 0, 3, false}, {math.MinInt, 0, 3, false},
			{0, -1, 3, false}, {0, math.MinInt64, 3, false}, {0, math.MaxInt64, 3, false},
		} {
			for at := range 11 {
				hits := slices.Repeat([]stages.Hit{{Offset: 2}}, 11)
				hits[at] = stages.Hit{Document: c.document, Offset: c.offset}
				if got := lengths.Hold(hits, c.m); got != c.want {
					t.Errorf("%d bytes at %v, as hit %d: got %v", c.m, hits[at], at, got)
				}
			}
		}
	})
}
