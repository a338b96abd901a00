package main

import (
	"os"
	"runtime"
	"runtime/debug"

	_ "github.com/gidx-pipe/gidx/internal/system/earlyheap" // shortens the start
)

// Most searches end before they have allocated much, and a collection would be
// a large part of their time. So the first comes at a heap of 16 MiB, and not 4.
func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const firstPercent = 400
	usual := debug.SetGCPercent(firstPercent)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
