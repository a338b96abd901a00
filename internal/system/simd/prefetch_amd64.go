//go:build !purego

package simd

import "unsafe"

// prefetch prefetches the first and the last byte of each of one or more elements.
//
//go:noescape
func prefetch(table unsafe.Pointer, size uintptr, indexes []uint32)
