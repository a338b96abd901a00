// Package capacity tells how much memory the process may have, and paces the
// garbage collector.
package capacity

import (
	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// ProgramBytes is what a memory budget allows for the program itself and its buffers.
const ProgramBytes = 20 << 20

// fallback stands in where the system does not tell its size.
const fallback = 4 << 30

// Memory returns the bytes that the machine has, or its cgroup allows. What is
// free at the moment does not count, so that what depends on it is repeatable.
func Memory() int64 {
	total := memory.TotalMemory()
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 && (limit < total || total == 0) {
		total = limit
	}
	if total == 0 {
		return fallback
	}
	return int64(total)
}
