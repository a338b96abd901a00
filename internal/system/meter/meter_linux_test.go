package meter

import (
	"bytes"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"
)

const share = 64 << 20

// TestMain, given a depth, holds a share of memory in each of a chain of processes.
func TestMain(m *testing.M) {
	depth, err := strconv.Atoi(os.Getenv("METER_DEPTH"))
	if err != nil {
		m.Run()
		return
	}
	held := bytes.Repeat([]byte{1}, share)
	if depth == 1 {
		time.Sleep(time.Second)
	} else if chain(depth-1).Run() != nil {
		os.Exit(1)
	}
	runtime.KeepAlive(held)
}

func chain(depth int) *exec.Cmd {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), "METER_DEPTH="+strconv.Itoa(depth))
	return cmd
}

func TestDescendantsAddUp(t *testing.T) {
	usage, err := Run(chain(3))
	if err != nil || usage.PeakBytes < 3*share || usage.Elapsed < time.Second {
		t.Errorf("three processes of %d bytes: %+v, %v", share, usage, err)
	}
}

func TestOwnPeakIsNotHandedDown(t *testing.T) {
	runtime.KeepAlive(bytes.Repeat([]byte{1}, 4*share))
	usage, err := Run(exec.Command("true"))
	if err != nil || usage.PeakBytes <= 0 || usage.PeakBytes >= 4*share {
		t.Errorf("%+v, %v", usage, err)
	}
}

func TestErrorQuotesTheProgram(t *testing.T) {
	_, err := Run(exec.Command("sh", "-c", "echo no luck >&2; exit 3"))
	if err == nil || !strings.HasSuffix(err.Error(), "exit status 3: no luck") {
		t.Error(err)
	}
}
