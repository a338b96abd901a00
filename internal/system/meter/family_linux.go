package meter

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"
)

// Method says what Usage.PeakBytes is on this system.
const Method = "resident memory of the process and its plugins, summed every 20 ms, or the exact peak of the largest of them if that is more"

const interval = 20 * time.Millisecond

// forgetOwnPeak resets the peak of this process, which Linux would otherwise
// hand down to a child as the starting value of its own.
func forgetOwnPeak() {
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) // without it a small peak is overstated
}

// watchFamily samples the memory of a process and its descendants until stop is
// called, which returns the largest sum.
func watchFamily(pid int) (stop func() int64) {
	result := make(chan int64)
	go func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		var peak int64
		var known map[string]bool
		for {
			select {
			case result <- peak:
				return
			case <-ticker.C:
			}
			var sum int64
			present := map[string]bool{}
			for _, member := range family(fmt.Sprint(pid)) {
				// Until a new process has loaded its program it shows its parent's memory.
				if present[member] = true; known[member] {
					sum += resident(member)
				}
			}
			peak, known = max(peak, sum), present
		}
	}()
	return func() int64 { return <-result }
}

func family(pid string) []string {
	members := []string{pid}
	for i := 0; i < len(members); i++ {
		lists, _ := filepath.Glob("/proc/" + members[i] + "/task/*/children") // the pattern is valid
		for _, list := range lists {
			children, _ := os.ReadFile(list) // the thread may have ended
			members = append(members, strings.Fields(string(children))...)
		}
	}
	return members
}

// resident is 0 for a process that has ended.
func resident(pid string) int64 {
	var size, pages int64
	statm, _ := os.ReadFile("/proc/" + pid + "/statm")
	_, _ = fmt.Sscan(string(statm), &size, &pages)
	return pages * int64(os.Getpagesize())
}
