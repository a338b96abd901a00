//go:build !amd64 || purego

package simd

import "unsafe"

func prefetch(unsafe.Pointer, uintptr, []uint32) {}
