package process

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// groupTime returns the processor time of a process group.
func groupTime(group int) (total time.Duration) {
	const tick = 10 * time.Millisecond // USER_HZ, which is part of the kernel's interface
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range paths {
		data, _ := os.ReadFile(path) // the process may have ended
		// After the name: state, parent, group, and from the 12th field on the
		// user and system times of the process and of its ended children.
		stat := string(data)
		fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:])
		if len(fields) < 15 || fields[2] != strconv.Itoa(group) {
			continue
		}
		for _, field := range fields[11:15] {
			ticks, _ := strconv.ParseInt(field, 10, 64)
			total += time.Duration(ticks) * tick
		}
	}
	return total
}
