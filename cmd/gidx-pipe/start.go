package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	_ "github.com/gidx-pipe/gidx/internal/system/earlyheap" // shortens the start
)

// Most searches end before they have allocated much, and a collection would be
// a large part of their time. So the first comes at a heap of 16 MiB, and not 4.
func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const firstPercent = 400
	laterPercent.Store(int32(debug.SetGCPercent(firstPercent)))
	runtime.AddCleanup(new([64]byte), func(int) { debug.SetGCPercent(int(laterPercent.Load())) }, 0)
}

// laterPercent is the collector's setting from the first collection on.
var laterPercent atomic.Int32

// collectOften suits a build, whose heap is a few large arrays without pointers.
// Collecting it costs next to nothing, so it need not double between collections.
func collectOften() {
	const percent = 20
	if os.Getenv("GOGC") == "" {
		laterPercent.Store(percent)
		debug.SetGCPercent(percent)
	}
}
