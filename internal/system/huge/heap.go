package huge

import (
	"runtime/debug"
	"sync"
)

const (
	// heapSize is how much of the heap [Heap] covers. A larger heap is mostly large
	// arrays, which come from [Make].
	heapSize = 512 << 20
	// leastBudget is the least memory budget in which rounding up to huge pages
	// does not matter.
	leastBudget = 4 * heapSize
)

// Heap puts the whole heap of a process that builds within a memory budget on huge
// pages, as a system does that uses them unasked. A budget of 0 means none. Only
// the first call that has an effect costs anything: one collection.
func Heap(budget int64) {
	if budget == 0 || budget >= leastBudget {
		adviseHeap()
	}
}

// placeholder makes an allocation escape to the heap.
var placeholder []byte //nolint:unused // storing it is its use

// The advice can only be given for addresses that the runtime has mapped. It maps
// them for an array that is never touched, and keeps them for later allocations
// when that is freed.
var adviseHeap = sync.OnceFunc(func() {
	if !canSpare(heapSize) {
		return
	}
	percent := debug.SetGCPercent(-1) // or the array would start a collection of its own
	placeholder = Pages(make([]byte, heapSize))
	placeholder = nil
	debug.FreeOSMemory()
	debug.SetGCPercent(percent)
})
