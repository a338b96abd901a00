//go:build !purego

package fast

import (
	"math"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// lanesAVX2 is the number of words in a vector of AVX2.
	lanesAVX2 = 4
	// Uses of more than cachedBytes are prefetched, prefetchAhead items before their turn.
	cachedBytes   = 1 << 20
	prefetchAhead = 32
)

// vectorRound is what the vector loops need to know of the uses.
type vectorRound struct {
	level      simd.Set
	starts     *byte
	startBits  uint64
	records    *byte
	recordBits uint64
	unpack     *unpacking
	// prefetchFrom is how many items must be left for a turn to prefetch.
	prefetchFrom int
	// loaded has a bit for each byte that may hold a part of eight records. The spare
	// uses keep those within the array.
	loaded    uint64
	documents [roundRoom]uint64 //nolint:unused // scratch for splitAVX2
}

// An unpacking has, for each bit of a byte at which a vector of records may begin, the
// shuffle that brings the bytes of each to its lane, and the shift that follows. As an
// object of its own it is aligned, so that no load of it crosses a cache line.
type unpacking [8]struct {
	shuffle [lanes * 8]byte
	shifts  [lanes]uint64
}

func (v *vectorRound) prepare(u *uses) {
	v.level = simd.Level
	if 2*u.starts.Width() > packed.MaxWidth { // one load must hold a symbol's start and the next one's
		v.level = simd.None
	}
	v.starts, v.startBits = &u.starts.Bytes()[0], uint64(u.starts.Width())
	v.records, v.recordBits = &u.records.Bytes()[0], uint64(u.records.Width())
	v.prefetchFrom = math.MaxInt
	if len(u.records.Bytes()) > cachedBytes {
		v.prefetchFrom = prefetchAhead + lanes
	}
	v.unpack, v.loaded = new(unpacking), 1<<(v.recordBits+1)-1
	for phase := range uint64(len(v.unpack)) {
		for lane := range uint64(lanes) {
			bit := phase + lane*v.recordBits
			if v.level == simd.AVX2 {
				// It shuffles within each half of a vector, so each half is loaded from
				// the byte where its own first record begins.
				bit -= (phase + (lane&^1)*v.recordBits) &^ 7
			}
			v.unpack[phase].shifts[lane] = bit % 8
			for i := range uint64(8) {
				v.unpack[phase].shuffle[8*lane+i] = byte(bit/8 + i)
			}
		}
	}
}

// partitions gives, for each set of lanes, the permutation of 32-bit halves
// that moves those lanes to the front and the others to the back.
//
//nolint:unused // splitAVX2 reads it
var partitions = func() (table [1 << lanesAVX2][2 * lanesAVX2]uint32) {
	for set := range table {
		order := table[set][:0]
		for _, member := range []int{1, 0} {
			for lane := range uint32(lanesAVX2) {
				if set>>lane&1 == member {
					order = append(order, 2*lane, 2*lane+1)
				}
			}
		}
	}
	return table
}()

// inVectors returns how many of n items a loop of AVX2 takes. The portable loop
// takes the rest.
func (r *round) inVectors(n int) int {
	if r.vector.level == simd.None {
		return 0
	}
	return n &^ (lanesAVX2 - 1)
}

// manyItems is the number of items from which it pays to follow several at once.
const manyItems = 32

func (r *round) follow(items []uint64, ranges []useRange) (left, reached int) {
	ranges = ranges[:len(items)]
	switch {
	case r.vector.level == simd.None:
		return r.followPortable(items, ranges)
	case r.vector.level == simd.AVX2:
		return followAVX2(r, items, ranges, 0)
	case len(items) < manyItems:
		return followAVX512(r, items, ranges, 0)
	}
	// Most items have two uses, and so need no turn of their own in followAVX512.
	// The first two of the topmost fill half of the round at most.
	below := max(0, len(items)-roundUses/4)
	items, ranges = items[below:], ranges[below:]
	left, reached = followPairsAVX512(r, items, ranges)
	left, reached = followAVX512(r, items[:left], ranges, reached)
	return below + left, reached
}

// split takes r.reached[:n], and needs room for n+lanes items and as many hits.
func split(r *round, n int, items []uint64, hits []stages.Hit) (inRules int) {
	items, first := items[:n+lanes], &hits[:n+lanes][0]
	if r.vector.level == simd.AVX512 {
		return splitAVX512(r, n, items, first)
	}
	done := r.inVectors(n)
	if done > 0 {
		inRules = splitAVX2(r, done, items, first)
	}
	return inRules + splitPortable(r, r.reached[done:n], items[inRules:], hits[done-inRules:])
}

func (r *round) lookUp(items []uint64, ranges []useRange, least uint64) bool {
	n := r.inVectors(len(items))
	return (n == 0 || lookUpAVX2(r, items[:n], ranges[:n], least)) && r.lookUpPortable(items[n:], ranges[n:], least)
}

// Both forms of follow add to the n results that r.reached has.
//
//go:noescape
func followAVX2(r *round, items []uint64, ranges []useRange, n int) (left, reached int)

//go:noescape
func followAVX512(r *round, items []uint64, ranges []useRange, n int) (left, reached int)

//go:noescape
func followPairsAVX512(r *round, items []uint64, ranges []useRange) (left, reached int)

//go:noescape
func splitAVX2(r *round, n int, items []uint64, hits *stages.Hit) int

//go:noescape
func splitAVX512(r *round, n int, items []uint64, hits *stages.Hit) int

//go:noescape
func lookUpAVX2(r *round, items []uint64, ranges []useRange, least uint64) bool
