//go:build !purego

package scan

// between is betweenPortable in SSE2, which every amd64 processor has.
func between(dst []uint32, values []byte, from, to int, least, greatest byte) int {
	if from >= to {
		return 0
	}
	// The assembly checks no bounds, so test its last store and its last load here.
	_, _ = dst[to-from-1], values[to+spareBytes-1]
	return betweenSSE2(&dst[0], &values[from], to-from, from, least, greatest)
}

//go:noescape
func betweenSSE2(dst *uint32, values *byte, n, first int, least, greatest byte) int
