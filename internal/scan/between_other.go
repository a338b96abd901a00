//go:build !amd64 || purego

package scan

func between(dst []uint32, values []byte, from, to, lo, hi int) int {
	return betweenPortable(dst, values, from, to, lo, hi)
}
