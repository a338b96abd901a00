package fast

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/stages"
)

const randomSymbols = 100

// randomUses returns uses whose targets have 8 bits, so that over half are documents.
func randomUses(rng *rand.Rand, recordBits int) *uses {
	starts := make([]uint32, randomSymbols+1)
	for i := range randomSymbols {
		starts[i+1] = starts[i] + uint32(2+rng.IntN(1<<rng.IntN(8)))
	}
	total := int(starts[randomSymbols])
	u := &uses{starts: packed.Of(starts), targetBits: 8, records: packed.New(total+spareUses, 1<<recordBits-1)}
	for i := range total {
		u.records.Set(i, rng.Uint64()>>(64-recordBits))
	}
	return u
}

func TestRoundsFollowEveryUseOnce(t *testing.T) {
	testkit.EachVectorSet(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for trial := range 300 {
			var r round
			u := randomUses(rng, 8+trial%(packed.MaxWidth-7))
			r.prepare(u)
			items := make([]uint64, rng.IntN(1<<rng.IntN(10)))
			for i := range items {
				items[i] = rng.Uint64N(1<<40)<<8 | rng.Uint64N(randomSymbols)
			}
			ranges := make([]useRange, len(items))
			if !r.lookUp(items, ranges, targetUses) {
				t.Fatal("lookUp refuses uses that are in order")
			}
			var want, got []stages.Hit // of a rule, Document is negative
			for i, item := range items {
				from, to := u.of(int(item & 0xff))
				if i%5 == 0 { // as a primary occurrence may have one use
					to = from + 1
					ranges[i] = rangeOf(uint64(from), uint64(to))
				}
				for use := from; use < to; use++ {
					target, offset := u.at(use)
					want = append(want, stages.Hit{Document: target - randomSymbols, Offset: int64(offset + item>>8)})
				}
			}
			for len(items) > 0 {
				left, n := r.follow(items, ranges)
				rules, hits := make([]uint64, n+lanes), make([]stages.Hit, n+lanes)
				rules = rules[:split(&r, n, rules, hits)]
				items, got = items[:left], append(got, hits[:n-len(rules)]...)
				for _, item := range rules {
					got = append(got, stages.Hit{Document: int(item&0xff) - randomSymbols, Offset: int64(item >> 8)})
				}
			}
			byPlace := func(a, b stages.Hit) int {
				return cmp.Or(cmp.Compare(a.Document, b.Document), cmp.Compare(a.Offset, b.Offset))
			}
			slices.SortFunc(want, byPlace)
			if slices.SortFunc(got, byPlace); !slices.Equal(got, want) {
				t.Fatalf("records of %d bits: the %d results are not the %d wanted", u.records.Width(), len(got), len(want))
			}
		}
	})
}

func TestLookUpRefusesDamagedRanges(t *testing.T) {
	testkit.EachVectorSet(t, func(t *testing.T) {
		// Symbol 0 is sound. The others have one use, none, fewer than none, and one too many.
		var r round
		r.prepare(&uses{starts: packed.Of([]uint32{0, 2, 3, 3, 1, 11}), targetBits: 8, records: packed.New(10+spareUses, 0xffff)})
		for symbol := range uint64(5) {
			for at := range 11 {
				items := make([]uint64, 11)
				items[at] = symbol
				if got := r.lookUp(items, make([]useRange, len(items)), targetUses); got != (symbol == 0) {
					t.Errorf("symbol %d as item %d: got %v", symbol, at, got)
				}
			}
		}
	})
}
