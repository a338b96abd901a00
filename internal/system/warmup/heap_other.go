//go:build !linux

package warmup

// Heap does nothing on this system.
func Heap(uintptr) {}
