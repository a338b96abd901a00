package capacity

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

func TestTheSteadySizeFollowsALargeHeapUpAndDown(t *testing.T) {
	const size, operators = 64 << 20, 1 << 30
	awaitLimit := func(least, most int64) {
		t.Helper()
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(time.Millisecond) {
			runtime.GC()
			limit := debug.SetMemoryLimit(-1)
			if least <= limit && limit <= most {
				return
			}
			if time.Now().After(deadline) {
				t.Fatalf("Go's memory limit is %d, not from %d to %d", limit, least, most)
			}
		}
	}
	debug.SetMemoryLimit(operators)
	HoldSteady(size)
	awaitLimit(size, size)
	if got := SoftLimit(); got != operators {
		t.Errorf("SoftLimit gives %d, not the operator's %d", got, operators)
	}
	large := make([]byte, 200<<20)
	awaitLimit(300<<20, 400<<20)
	larger := make([]byte, 600<<20) // its pages are never touched
	awaitLimit(operators, operators)
	runtime.KeepAlive(large)
	runtime.KeepAlive(larger)
	awaitLimit(size, size)
}
