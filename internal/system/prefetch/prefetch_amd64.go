//go:build !purego

package prefetch

import "unsafe"

// elements prefetches the first and the last byte of each of one or more elements.
//
//go:noescape
func elements(table unsafe.Pointer, size uintptr, indexes []uint32)
