package huge

import "syscall"

func advise(pages []byte) {
	_ = syscall.Madvise(pages, syscall.MADV_HUGEPAGE) // a kernel without them is only slower
}
