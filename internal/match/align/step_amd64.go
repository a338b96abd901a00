//go:build !purego

package align

import "github.com/gidx-pipe/gidx/internal/system/simd"

func (s *step) do() (first, last int, better bool) {
	if simd.Level < simd.AVX512 {
		return s.plain()
	}
	return stepAVX512(s)
}

// stepAVX512 is plain for 16 diagonals at a time.
//
//go:noescape
func stepAVX512(s *step) (first, last int, better bool)
