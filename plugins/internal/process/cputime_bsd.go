//go:build unix && !linux

package process

import (
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// groupTime returns the processor time of a process group. Without cgo, ps is
// the way to it on macOS; it prints a time as minutes:seconds.
func groupTime(group int) (total time.Duration) {
	table, _ := exec.Command("/bin/ps", "-A", "-o", "pgid=", "-o", "time=").Output()
	for line := range strings.Lines(string(table)) {
		if fields := strings.Fields(line); len(fields) == 2 && fields[0] == strconv.Itoa(group) {
			used, _ := time.ParseDuration(strings.Replace(fields[1], ":", "m", 1) + "s")
			total += used
		}
	}
	return total
}
