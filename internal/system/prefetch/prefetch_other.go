//go:build !amd64 || purego

package prefetch

import "unsafe"

func elements(unsafe.Pointer, uintptr, []uint32) {}
