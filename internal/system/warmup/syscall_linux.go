//go:build !amd64 || purego

package warmup

import "syscall"

const (
	sysRead    = syscall.SYS_READ
	sysClose   = syscall.SYS_CLOSE
	sysMadvise = syscall.SYS_MADVISE
	sysOpenat  = syscall.SYS_OPENAT
)

// call makes a system call, and returns a negative number if it fails.
func call(number, a, b, c uintptr) int {
	result, _, _ := syscall.RawSyscall(number, a, b, c)
	return int(result)
}
