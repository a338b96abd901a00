//go:build !amd64 || purego

package packed

func gather(f *field, dst, indexes []uint64) { gatherPortable(f, dst, indexes) }
