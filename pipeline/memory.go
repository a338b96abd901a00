package pipeline

import (
	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

const (
	// minMemory catches a budget that was given without its unit.
	minMemory = 1 << 20
	// fallbackMemory is the budget where the system does not tell its size.
	fallbackMemory = 2 << 30
)

// defaultMemory returns half of what the machine has, or its cgroup allows.
// What is free at the moment does not count, so that builds are repeatable.
func defaultMemory() int64 {
	total := memory.TotalMemory()
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 && (limit < total || total == 0) {
		total = limit
	}
	if total == 0 {
		return fallbackMemory
	}
	return max(int64(total/2), minMemory)
}
