package fast

import (
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func TestProbeAgreesWithItsPortableTwin(t *testing.T) { testkit.EachVectorSet(t, testProbe) }

func testProbe(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		f := filter{powers: []uint64{rng.Uint64(), rng.Uint64(), rng.Uint64()}, bits: makeWords(1 + rng.IntN(50))}
		for i := range f.bits.len() {
			f.bits.set(i, rng.Uint64()|rng.Uint64())
		}
		hashes := make([]uint64, 2*probeBatch)
		for i := range hashes {
			hashes[i] = rng.Uint64()
		}
		w, starts, ends := rng.IntN(3), hashes[:rng.IntN(probeBatch+1)], hashes[rng.IntN(probeBatch):]
		if got, want := f.probe(w, starts, ends), f.probePortable(w, starts, ends); got != want {
			t.Fatalf("of %d windows %b pass, want %b", len(starts), got, want)
		}
	}
}
