//go:build unix

package meter

import (
	"os"
	"runtime"
	"syscall"
)

// largestProcess returns the highest peak among an ended process and the
// descendants that were waited for.
func largestProcess(state *os.ProcessState) int64 {
	if state == nil {
		return 0
	}
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // it has 32 bits on some systems
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
