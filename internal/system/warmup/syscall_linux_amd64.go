//go:build !purego

package warmup

// These stand in for package syscall. A dozen other packages are initialized before that
// one, and would be before this one if it imported it.
const (
	sysRead    = 0
	sysClose   = 3
	sysMadvise = 28
	sysOpenat  = 257
)

// call makes a system call, and returns a negative number if it fails.
func call(number, a, b, c uintptr) int
