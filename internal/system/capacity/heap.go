package capacity

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

// ownLimit is Go's memory limit as it was before HoldSteady, or else 0.
var ownLimit atomic.Int64

// SoftLimit returns the memory limit that GOMEMLIMIT or the program has given Go. It
// ignores the lower ones by which [HoldSteady] paces the collector.
func SoftLimit() int64 {
	if limit := ownLimit.Load(); limit != 0 {
		return limit
	}
	return debug.SetMemoryLimit(-1)
}

// HoldSteady makes a server collect its garbage so that Go's memory stays within a
// fixed size, as long as that leaves room. The size follows a live heap that outgrows it.
//
// Go's own rule, to let the heap grow to twice what is live, suits a server badly.
// The indexes are outside the heap, so quick requests would cause a collection every
// few milliseconds. And what is live is mostly the requests that happened to run during
// the last collection, so that the size would jump about, with rare peaks.
func HoldSteady(size int64) {
	if ownLimit.CompareAndSwap(0, debug.SetMemoryLimit(-1)) {
		pace(func(live int64) { holdWithin(size, live) })
	}
}

// holdWithin sets the collector's limits for [HoldSteady].
func holdWithin(size, live int64) {
	const (
		// percent lets a nearly empty heap grow to 64 MiB. With none at all, Go would
		// never give the memory of an idle server back.
		percent = 1600
		// besideHeap is for stacks, the runtime's tables and fragmentation, which the
		// limit covers too.
		besideHeap = 32 << 20
	)
	debug.SetMemoryLimit(min(max(size, live+live/2+besideHeap), ownLimit.Load()))
	debug.SetGCPercent(percent)
}

// GrowSlowly keeps a large heap from doubling between collections. It lets the heap
// grow by a twentieth, or by 6 MiB if that is more. A heap smaller than that may
// double. That suits a build, whose heap is a few arrays without pointers, so that a
// collection costs little. A build of many files also holds a list of them, which every
// collection must scan, so the heap may grow by half of what has pointers too.
// It takes effect after the next collection.
//
// The heap may also return to two thirds of the most that was ever live. That hardly
// raises the peak, and spares giving memory back that the next stage will need again.
func GrowSlowly() {
	const leastGrowth = 6 << 20
	var most int64
	AfterCollection(func() {
		pace(func(live int64) {
			most = max(most, live)
			growth := max(leastGrowth, most*2/3-live, Metric("/gc/scan/heap:bytes")/2)
			debug.SetGCPercent(max(int(100*growth/max(live, leastGrowth)), 5))
		})
	})
}

// pace calls adjust with the bytes of the live heap, now and after each collection.
func pace(adjust func(live int64)) {
	adjust(Metric("/gc/heap/live:bytes"))
	AfterCollection(func() { pace(adjust) })
}

// Metric returns a counter of package runtime/metrics.
func Metric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// AfterCollection calls do once, after the next garbage collection.
func AfterCollection(do func()) {
	runtime.AddCleanup(new([64]byte), func(do func()) { do() }, do)
}
