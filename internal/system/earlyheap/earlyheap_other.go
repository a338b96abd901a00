//go:build !linux

package earlyheap

// Prepare does nothing on this system.
func Prepare(uintptr) {}
