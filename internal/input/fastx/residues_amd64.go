//go:build !purego

package fastx

import "github.com/gidx-pipe/gidx/internal/system/simd"

// vectorSize is the width of an AVX2 register in bytes.
const vectorSize = 32

// copyResidues is copyResiduesPortable, a vector at a time where it can be.
func copyResidues(dst, src []byte, first byte) int {
	n := min(len(dst), len(src)) &^ (vectorSize - 1)
	if n == 0 || simd.Level < simd.AVX2 {
		return copyResiduesPortable(dst, src, first)
	}
	if k := copyResiduesAVX2(&dst[0], &src[0], n, first); k < n {
		return k
	}
	return n + copyResiduesPortable(dst[n:], src[n:], first)
}

// copyResiduesAVX2 looks at n bytes, a positive multiple of vectorSize.
//
//go:noescape
func copyResiduesAVX2(dst, src *byte, n int, first byte) int
