//go:build !purego

package repair

// This file chooses between three portable loops and their forms in AVX-512, which give
// the same results. The assembly checks no bounds, so each function does that first.

import "github.com/gidx-pipe/gidx/internal/system/simd"

func (round recordedRound) replay(symbols []uint16, found []uint32) []uint16 {
	if simd.Level < simd.AVX512 {
		return round.replayPortable(symbols, found)
	}
	found = found[:len(symbols)+replaySpare]
	findPairsAVX512(round.slots, round.multiplier, symbols, found)
	found[0], found[len(symbols)] = 0, 0 // no pair ends at the first symbol, or after the last
	return symbols[:replacePairsAVX512(symbols, found)]
}

func dropHoles(symbols []uint32, bounds []level) (kept int) {
	if simd.Level < simd.AVX512 {
		return dropHolesPortable(symbols, bounds)
	}
	return dropHolesAVX512(symbols, bounds[:len(symbols)])
}

func (d *dictionary) filterCuts(cuts []cut, passed []spanEnds) int {
	if simd.Level < simd.AVX512 {
		return d.filterCutsPortable(cuts, passed)
	}
	return filterCutsAVX512(d, cuts, passed[:d.effort.longestSpan*len(cuts)+filterSpare])
}

//go:noescape
func findPairsAVX512(slots *[1 << 16]uint64, multiplier uint32, symbols []uint16, found []uint32)

//go:noescape
func replacePairsAVX512(symbols []uint16, found []uint32) (kept int)

//go:noescape
func dropHolesAVX512(symbols []uint32, bounds []level) (kept int)

//go:noescape
func filterCutsAVX512(d *dictionary, cuts []cut, passed []spanEnds) int
