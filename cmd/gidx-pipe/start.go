package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/gidx-pipe/gidx/internal/system/warmup"
)

// Most searches end before they have allocated much, and a collection would be
// a large part of their time. So the first comes at a heap of 16 MiB, and not 4.
func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const firstPercent, shortSearch = 400, 3 << 20
	usual := debug.SetGCPercent(firstPercent)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	warmup.Heap(shortSearch)
}

// paceForBuilds keeps a large heap from doubling between collections. That of a
// build is a few arrays without pointers, so a collection costs next to nothing.
var paceForBuilds = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		runtime.AddCleanup(new([64]byte), paceCollector, 0)
	}
})

// paceCollector runs after each collection. It lets the heap grow by a twentieth, or
// by leastGrowth if that is more, but never to more than twice its size.
func paceCollector(int) {
	const leastGrowth = 6 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := 100 * leastGrowth / max(live[0].Value.Uint64(), leastGrowth)
	debug.SetGCPercent(max(int(percent), 5))
	runtime.AddCleanup(new([64]byte), paceCollector, 0)
}
