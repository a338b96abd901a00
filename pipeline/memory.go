package pipeline

import "github.com/gidx-pipe/gidx/internal/system/capacity"

// minMemory catches a budget that was given without its unit.
const minMemory = 1 << 20

// defaultMemory returns half of what the machine has, or its cgroup allows.
func defaultMemory() int64 { return max(capacity.Memory()/2, minMemory) }
