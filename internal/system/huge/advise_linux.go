package huge

import (
	"syscall"
)

// advise takes an address, since the pages may hold more than one object.
func advise(start, size uintptr) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, size, syscall.MADV_HUGEPAGE) // a kernel without them is only slower
}
