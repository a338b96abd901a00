//go:build !purego

package fast

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
)

// vectorRound is what the AVX2 loops need to know of the uses.
type vectorRound struct {
	usable      bool
	starts      *byte
	startBits   uint64
	records     *byte
	recordBits  uint64
	recordCount uint64
	// For each bit of a byte at which four records may begin: the shuffle
	// that brings the bytes of each to its lane, and the shift that follows.
	unpack [8]struct {
		shuffle [lanes * 8]byte
		shifts  [lanes]uint64
	}
	documents [roundUses + 2*lanes]uint64 //nolint:unused // scratch for splitAVX2
}

func (v *vectorRound) prepare(u *uses) {
	// One load must hold a symbol's start and the next one's.
	v.usable = cpu.X86.HasAVX2 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT && 2*u.starts.Width() <= packed.MaxWidth
	v.starts, v.startBits = &u.starts.Bytes()[0], uint64(u.starts.Width())
	v.records, v.recordBits = &u.records.Bytes()[0], uint64(u.records.Width())
	v.recordCount = uint64(u.records.Len() - spareUses)
	for phase := range v.unpack {
		for lane := range lanes {
			// Each half of the vector is loaded from the byte where its first record begins.
			bit := (uint64(phase)+uint64(lane&^1)*v.recordBits)%8 + uint64(lane&1)*v.recordBits
			v.unpack[phase].shifts[lane] = bit % 8
			for i := range 8 {
				v.unpack[phase].shuffle[8*lane+i] = byte(bit/8) + byte(i)
			}
		}
	}
}

// partitions gives, for each set of lanes, the permutation of 32-bit halves
// that moves those lanes to the front and the others to the back.
//
//nolint:unused // splitAVX2 reads it
var partitions = func() (table [1 << lanes][2 * lanes]uint32) {
	for set := range table {
		order := table[set][:0]
		for _, member := range []int{1, 0} {
			for lane := range uint32(lanes) {
				if set>>lane&1 == member {
					order = append(order, 2*lane, 2*lane+1)
				}
			}
		}
	}
	return table
}()

// vectored returns how many of n items the vector loops take. The portable
// loops take the rest.
func (r *round) vectored(n int) int {
	if !r.vector.usable {
		return 0
	}
	return n &^ (lanes - 1)
}

func (r *round) lookUp(items []uint64) {
	n := r.vectored(len(items))
	if n > 0 {
		lookUpAVX2(r, items[:n])
	}
	r.lookUpPortable(items[n:], r.spans[n:])
}

func (r *round) follow(items []uint64, n int) (left, reached int) {
	if r.vector.usable {
		return followAVX2(r, items, n)
	}
	return r.followPortable(items, n)
}

// split takes r.reached[:n], and needs room for n+lanes items and as many hits.
func split[H layout.Hit](r *round, n int, items []uint64, hits []H) (inRules int) {
	done := r.vectored(n)
	if done > 0 {
		// A function in assembly cannot have a type parameter, so it gets an address.
		inRules = splitAVX2(r, done, items[:done+lanes], unsafe.Pointer(unsafe.SliceData(hits[:done+lanes])))
	}
	return inRules + splitPortable(r, r.reached[done:n], items[inRules:], hits[done-inRules:])
}

//go:noescape
func lookUpAVX2(r *round, items []uint64)

//go:noescape
func followAVX2(r *round, items []uint64, n int) (left, reached int)

//go:noescape
func splitAVX2(r *round, n int, items []uint64, hits unsafe.Pointer) int
