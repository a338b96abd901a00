package huge

import (
	"math"
	"syscall"
)

// advise takes an address, since the pages may hold more than one object.
func advise(start, size uintptr) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, size, syscall.MADV_HUGEPAGE) // a kernel without them is only slower
}

// canSpare reports whether the process may map so many bytes that it does not need.
// They would count against a limit such as that of ulimit -d, and against the
// system's own if it does not overcommit.
func canSpare(size int) bool {
	for _, resource := range []int{syscall.RLIMIT_DATA, syscall.RLIMIT_AS} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64 {
			return false
		}
	}
	trial, err := syscall.Mmap(-1, 0, 2*size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	return err == nil && syscall.Munmap(trial) == nil
}
