// Package meter runs a program and measures its time and peak memory.
package meter

import (
	"bytes"
	"fmt"
	"io"
	"os/exec"
	"time"
)

// A Usage is what one run of a program took.
type Usage struct {
	// Elapsed is the wall time from start to exit.
	Elapsed time.Duration
	// PeakBytes is what [Method] says, or 0 where the system does not tell.
	PeakBytes int64
}

// exitGrace is how long a cancelled program has to tidy up before it is killed.
const exitGrace = 700 * time.Millisecond

// Run is cmd.Run. Its error quotes the start of what the program wrote to
// standard error, which is where a crash gives its cause.
func Run(cmd *exec.Cmd) (Usage, error) {
	var said head
	if cmd.WaitDelay = exitGrace; cmd.Stderr == nil {
		cmd.Stderr = &said
	} else {
		cmd.Stderr = io.MultiWriter(&said, cmd.Stderr)
	}
	forgetOwnPeak()
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return Usage{}, err
	}
	stop := watchFamily(cmd.Process.Pid)
	err := cmd.Wait()
	usage := Usage{Elapsed: time.Since(start)}
	usage.PeakBytes = max(stop(), largestProcess(cmd.ProcessState))
	if text := bytes.TrimSpace(said); err != nil && len(text) > 0 {
		err = fmt.Errorf("%w: %s", err, text)
	}
	return usage, err
}

// A head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	const size = 1000
	*h = append(*h, p[:min(len(p), size-len(*h))]...)
	return len(p), nil
}
