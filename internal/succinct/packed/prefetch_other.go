//go:build !amd64 || purego

package packed

func prefetch([]byte, uint, []uint32, uint) {}
