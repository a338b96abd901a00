//go:build !purego

package fast

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
)

func randomUses(rng *rand.Rand, recordBits int) *uses {
	const symbols = 100
	starts := make([]uint32, symbols+1)
	for i := range symbols {
		starts[i+1] = starts[i] + uint32(2+rng.IntN(1<<rng.IntN(8)))
	}
	u := &uses{starts: packed.Of(starts), targetBits: 8, records: packed.New(int(starts[symbols])+spareUses, 1<<recordBits-1)}
	for i := range int(starts[symbols]) {
		u.records.Set(i, rng.Uint64()>>(64-recordBits))
	}
	return u
}

func TestVectorRoundMatchesPortable(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		var vector, portable round
		u := randomUses(rng, 8+trial%(packed.MaxWidth-7))
		vector.prepare(u)
		portable.prepare(u)
		if !vector.vector.usable {
			t.Skip("this processor has no AVX2")
		}
		portable.vector.usable = false
		items := make([]uint64, rng.IntN(roundItems+1))
		for i := range items {
			items[i] = rng.Uint64N(1<<40)<<8 | rng.Uint64N(100)
		}
		run := func(r *round) (left int, rules []uint64, hits []hit) {
			r.lookUp(items)
			left, n := r.follow(items, 0)
			rules = make([]uint64, n+lanes)
			hits = make([]hit, n+lanes)
			rules = rules[:split(r, n, rules, hits)]
			hits = hits[:n-len(rules)]
			slices.SortFunc(hits, func(a, b hit) int {
				return cmp.Or(cmp.Compare(a.Document, b.Document), cmp.Compare(a.Offset, b.Offset))
			})
			return left, rules, hits
		}
		left, rules, hits := run(&vector)
		wantLeft, wantRules, wantHits := run(&portable)
		if left != wantLeft || !slices.Equal(rules, wantRules) || !slices.Equal(hits, wantHits) {
			t.Fatalf("records of %d bits: %d items left, %d rules, %d hits; want %d, %d, %d",
				u.records.Width(), left, len(rules), len(hits), wantLeft, len(wantRules), len(wantHits))
		}
	}
}
