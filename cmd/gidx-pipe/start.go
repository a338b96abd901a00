package main

import (
	"os"
	"runtime/debug"
	"sync"

	"github.com/gidx-pipe/gidx/internal/system/capacity"
)

// Most searches end before they have allocated much, and a collection would be
// a large part of their time. So the first comes at a heap of 16 MiB, and not 4.
func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const firstPercent = 400
	usual := debug.SetGCPercent(firstPercent)
	capacity.AfterCollection(func() { debug.SetGCPercent(usual) })
}

// paceForBuilds sets the collector's pace for a build, unless GOGC does.
var paceForBuilds = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		capacity.GrowSlowly()
	}
})
