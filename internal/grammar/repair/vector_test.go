package repair

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// On a processor without AVX-512, each of these tests runs the portable loop twice.

func TestReplayAgreesWithItsPortableTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	// A few symbols and ranks make ties, runs, and pairs that rank but have no symbol.
	alphabet := []uint16{0, 1, 2, 300, 0x8000, shortSeparator - 1, shortSeparator}
	round := recordedRound{new([1 << 16]uint64), 0x9e3779b9}
	replaced := 0
	for trial := range 3000 {
		for _, left := range alphabet[:len(alphabet)-1] {
			for _, right := range alphabet[:len(alphabet)-1] {
				key := uint32(left)<<16 | uint32(right)
				round.slots[key*round.multiplier>>16] = uint64(key+uint32(rng.IntN(8)/7))<<32 | rng.Uint64N(4)<<30 | rng.Uint64N(3)<<14
			}
		}
		symbols := make([]uint16, trial%70)
		for i := range symbols {
			symbols[i] = alphabet[rng.IntN(1+trial%len(alphabet))]
		}
		symbols = append(symbols, shortSeparator)
		stale := slices.Repeat([]uint32{rng.Uint32()}, len(symbols)+replaySpare)
		got, want := round.replay(slices.Clone(symbols), stale), round.replayPortable(slices.Clone(symbols), stale)
		if !slices.Equal(got, want) {
			t.Fatalf("%v becomes %v, want %v", symbols, got, want)
		}
		replaced += len(symbols) - len(want)
	}
	if replaced < 3000 {
		t.Errorf("only %d pairs were replaced", replaced)
	}
}

func TestDropHolesKeepsTheRest(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 1000 {
		n := trial % 70
		symbols, bounds := make([]uint32, n+20), make([]level, n+20)
		var wantSymbols []uint32
		var wantBounds []level
		for i := range symbols {
			symbols[i], bounds[i] = []uint32{hole, separator, rng.Uint32N(hole)}[rng.IntN(1+trial%3)], level(rng.Uint32())
			if symbols[i] != hole || i >= n {
				wantSymbols, wantBounds = append(wantSymbols, symbols[i]), append(wantBounds, bounds[i])
			}
		}
		// What follows belongs to the next block, and must not change.
		kept := dropHoles(symbols[:n], bounds[:n])
		if !slices.Equal(slices.Delete(symbols, kept, n), wantSymbols) || !slices.Equal(slices.Delete(bounds, kept, n), wantBounds) {
			t.Fatalf("trial %d: %d of %d are kept, and not the right ones", trial, kept, n)
		}
	}
}

func TestFilterCutsAgreesWithItsPortableTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 1000 {
		d := dictionary{effort: effort{longestSpan: 1 + trial%16}, filter: make([]uint64, 16), filterShift: 60}
		for i := range d.filter {
			d.filter[i] = rng.Uint64()
		}
		cuts := make([]cut, rng.IntN(40))
		for i := range cuts {
			cuts[i] = cut{rng.Uint64(), rng.Uint64()}
		}
		size := d.effort.longestSpan*len(cuts) + filterSpare
		got, want := make([]spanEnds, size), make([]spanEnds, size)
		if got, want = got[:d.filterCuts(cuts, got)], want[:d.filterCutsPortable(cuts, want)]; !slices.Equal(got, want) {
			t.Fatalf("of %d cuts %v pass, want %v", len(cuts), got, want)
		}
	}
}
