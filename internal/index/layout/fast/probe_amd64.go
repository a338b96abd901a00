//go:build !purego

package fast

import (
	"math"

	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// probe is probePortable, which takes half the instructions with BMI2, and fewer
// still with AVX-512.
func (f *filter) probe(w int, starts, ends []uint64) uint64 {
	// The assembly checks no bounds. The filter has a word at least, or read fails.
	switch ends, salt := ends[:len(starts)], uint64(w)<<56; {
	case simd.Level == simd.None || len(starts) == 0:
		return f.probePortable(w, starts, ends)
	case simd.Level == simd.AVX512 && len(starts) >= lanes && f.bits.len() <= math.MaxUint32:
		return probeAVX512(f.bits, starts, ends, f.powers[w], salt)
	default:
		return probeBMI2(f.bits, starts, ends, f.powers[w], salt)
	}
}

//go:noescape
func probeBMI2(filter []byte, starts, ends []uint64, scale, salt uint64) uint64

//go:noescape
func probeAVX512(filter []byte, starts, ends []uint64, scale, salt uint64) uint64
