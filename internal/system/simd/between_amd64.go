//go:build !purego

package simd

// find is findPortable in AVX-512, or else in SSE2, which every amd64 processor has.
func find(dst []uint32, values []byte, from, to int, least, greatest byte) int {
	if from >= to {
		return 0
	}
	// The assembly checks no bounds, so test its last store and its last load here.
	_, _ = dst[to-from-1], values[to+Spare-1]
	if Level == AVX512 {
		return findAVX512(&dst[0], &values[from], to-from, from, least, greatest)
	}
	return findSSE2(&dst[0], &values[from], to-from, from, least, greatest)
}

//go:noescape
func findSSE2(dst *uint32, values *byte, n, first int, least, greatest byte) int

//go:noescape
func findAVX512(dst *uint32, values *byte, n, first int, least, greatest byte) int
