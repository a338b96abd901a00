//go:build !purego

package packed

//go:noescape
func prefetch(data []byte, width uint, indexes []uint32, shift uint)
