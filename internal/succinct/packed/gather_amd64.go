//go:build !purego

package packed

import (
	"math"

	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// fewIndexes is the number below which a vector takes longer than its elements.
const fewIndexes = 8

func gather(f *field, dst, indexes []uint64) {
	switch {
	case len(indexes) < fewIndexes || simd.Level < simd.AVX512 || f.n > math.MaxUint32: // the assembly multiplies 32 bits
		gatherPortable(f, dst, indexes)
	case !gatherAVX512(f, dst, indexes):
		panic(errRange)
	}
}

// gatherAVX512 reports whether all indexes are in range.
//
//go:noescape
func gatherAVX512(f *field, dst, indexes []uint64) bool
