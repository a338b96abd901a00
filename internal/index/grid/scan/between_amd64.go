//go:build !purego

package scan

import "github.com/gidx-pipe/gidx/internal/system/simd"

// between is betweenPortable in AVX-512, or else in SSE2, which every amd64 processor has.
func between(dst []uint32, values []byte, from, to int, least, greatest byte) int {
	if from >= to {
		return 0
	}
	// The assembly checks no bounds, so test its last store and its last load here.
	_, _ = dst[to-from-1], values[to+spareBytes-1]
	if simd.Level == simd.AVX512 {
		return betweenAVX512(&dst[0], &values[from], to-from, from, least, greatest)
	}
	return betweenSSE2(&dst[0], &values[from], to-from, from, least, greatest)
}

//go:noescape
func betweenSSE2(dst *uint32, values *byte, n, first int, least, greatest byte) int

//go:noescape
func betweenAVX512(dst *uint32, values *byte, n, first int, least, greatest byte) int
