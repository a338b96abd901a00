//go:build !amd64 || purego

package simd

func find(dst []uint32, values []byte, from, to int, least, greatest byte) int {
	return findPortable(dst, values, from, to, least, greatest)
}
