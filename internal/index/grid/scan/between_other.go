//go:build !amd64 || purego

package scan

func between(dst []uint32, values []byte, from, to int, least, greatest byte) int {
	return betweenPortable(dst, values, from, to, least, greatest)
}
