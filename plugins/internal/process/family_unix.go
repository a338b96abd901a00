//go:build unix

package process

import (
	"fmt"
	"io"
	"os/exec"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"
)

// sentryScript reads the number of a process group from a pipe that only the
// host holds. When the pipe closes, as it does even after SIGKILL, it kills the
// group and removes the directory $1. This asks nothing of the plugin, which
// may be frozen or written in any language.
const sentryScript = `trap '' HUP INT TERM
read -r group && { read -r _; kill -s KILL -- "-$group"; }
command -p rm -rf -- "$1"`

// A family is a plugin and its descendants: a process group, which also keeps
// the terminal's signals away from them.
type family struct {
	group    int
	sentry   *exec.Cmd
	lifeline io.WriteCloser // nil if there is no sentry
}

// startFamily starts cmd, whose files are in dir.
func startFamily(cmd *exec.Cmd, dir string, log hclog.Logger) (*family, error) {
	f := &family{sentry: exec.Command("/bin/sh", "-c", sentryScript, "gidx-sentry", dir)}
	f.sentry.SysProcAttr, f.sentry.Env = &syscall.SysProcAttr{Setpgid: true}, []string{}
	var err error
	if f.lifeline, err = f.sentry.StdinPipe(); err != nil {
		return nil, err
	}
	if err := f.sentry.Start(); err != nil {
		f.lifeline = nil
		log.Debug("without a shell, only the plugin itself can notice that the host was killed", "error", err)
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		f.release()
		return nil, err
	}
	f.group = cmd.Process.Pid
	if f.lifeline != nil {
		_, _ = fmt.Fprintln(f.lifeline, f.group) // fails only if someone killed the sentry
	}
	return f, nil
}

func (f *family) kill() { _ = syscall.Kill(-f.group, syscall.SIGKILL) }

// release dismisses the sentry.
func (f *family) release() {
	if f.lifeline != nil {
		_ = f.sentry.Process.Kill()
		_ = f.sentry.Wait()
	}
}

func (f *family) cpuTime() time.Duration { return groupTime(f.group) }
