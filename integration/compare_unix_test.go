//go:build unix

package integration

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// compareWith returns a comparison of the default builder with a faulty one, and
// the directory of its temporary files.
func compareWith(t *testing.T, fault string) (cmd *exec.Cmd, temp string) {
	dir := t.TempDir()
	temp, err := os.MkdirTemp("/tmp", "compare") // short enough to hold sockets
	check(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(temp) })
	writeFile(t, dir, "a.txt", "alabaralalabarda")
	writeFile(t, dir, "c.toml", fmt.Sprintf("plugins.faulty.command = [%q]", faultyPlugin(t)))
	cmd = exec.Command("gidx-pipe", "compare", "--duration", "1ms", "-c", "c.toml", "--vary", "builder.use=faulty/"+fault+",repair", "a.txt")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "TMPDIR="+temp)
	return cmd, temp
}

func wantNoIndexes(t *testing.T, temp string) {
	t.Helper()
	if left, _ := filepath.Glob(filepath.Join(temp, "gidx-compare-*")); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}

func TestCompareOutlivesACrashedPlugin(t *testing.T) {
	cmd, temp := compareWith(t, "crash")
	out, err := cmd.Output()
	if status, _ := exitStatus(err); status != 2 || !strings.Contains(string(out), "#1 failed: build:") || !strings.Contains(string(out), "alone") {
		t.Errorf("%v\n%s", err, out)
	}
	wantNoIndexes(t, temp)
}

func TestCompareInterrupted(t *testing.T) {
	cmd, temp := compareWith(t, "hang")
	check(t, cmd.Start())
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if begun, _ := filepath.Glob(filepath.Join(temp, "gidx-compare-*", "*")); len(begun) > 0 {
			break
		} else if time.Now().After(deadline) {
			t.Error("no build began")
			break
		}
	}
	check(t, cmd.Process.Signal(os.Interrupt))
	if status, err := exitStatus(cmd.Wait()); status != 130 {
		t.Errorf("exit status %d, %v", status, err)
	}
	wantNoIndexes(t, temp)
}
