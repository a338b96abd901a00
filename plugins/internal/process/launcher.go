package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
)

// A launcher is the runner.Runner of a Process. Of the plugin's output it shows
// go-plugin only the handshake, once checked.
type launcher struct {
	*Process
	cmd       *exec.Cmd
	handshake chan string
}

// newLauncher returns the launcher of p, whose variables from go-plugin win over
// the host's. The plugin's temporary files go in scratch.
func newLauncher(p *Process, variables []string, scratch string) *launcher {
	cmd := exec.Command(p.spec.Command[0], p.spec.Command[1:]...)
	cmd.Dir = p.spec.Dir
	// A host that is itself a plugin of some program has settings of its own.
	inherited := slices.DeleteFunc(cmd.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return name == "PLUGIN_CLIENT_CERT" || name == "PLUGIN_MULTIPLEX_GRPC" || name == "PLUGIN_UNIX_SOCKET_GROUP"
	})
	level := hclog.Info // at least, since errors quote the log
	if p.spec.Log.IsDebug() {
		level = p.spec.Log.GetLevel()
	}
	cmd.Env = slices.Concat(inherited, variables, []string{transfer.LogLevelVariable + "=" + level.String(), "TMPDIR=" + scratch})
	return &launcher{Process: p, cmd: cmd, handshake: make(chan string, 1)}
}

func (l *launcher) Start(context.Context) (err error) {
	stdout, stderr := l.output.newWriter(l.takeHandshake), l.output.newWriter(nil)
	l.cmd.Stdout, l.cmd.Stderr = stdout, stderr
	l.cmd.WaitDelay = grace / 4 // for pipes that a descendant holds
	if l.family, err = startFamily(l.cmd, l.dir, l.spec.Log); err != nil {
		return fmt.Errorf("it cannot be started: %w", err)
	}
	go func() {
		defer close(l.gone)
		exited := make(chan struct{})
		go func() {
			defer close(exited)
			_ = l.cmd.Wait() // the state says all
			stdout.flush()
			stderr.flush()
			l.end(l.exit(stdout.intercept == nil))
		}()
		<-l.life.Done()
		l.family.kill()
		_ = l.cmd.Process.Kill() // in case that it has left its family
		<-exited
		_ = os.RemoveAll(l.dir) // Stop tries again, and reports a failure
		l.family.release()
	}()
	return nil
}

func (l *launcher) exit(greeted bool) error {
	if !greeted {
		return fmt.Errorf("it ended (%v) without the handshake of a gidx plugin", l.cmd.ProcessState)
	}
	return fmt.Errorf("it ended unexpectedly (%v)", l.cmd.ProcessState)
}

var handshakeLine = regexp.MustCompile(`^\d{1,9}\|\d{1,9}\|\w+\|`)

// takeHandshake reports whether a line of standard output is the handshake.
func (l *launcher) takeHandshake(line string) bool {
	if !handshakeLine.MatchString(line) {
		return false
	}
	if err := checkHandshake(line); err != nil {
		l.end(err)
	} else {
		l.handshake <- line
	}
	return true
}

// checkHandshake checks CORE|VERSION|NETWORK|ADDRESS|PROTOCOL|CERTIFICATE.
func checkHandshake(line string) error {
	fields := append(strings.Split(line, "|"), "", "")
	version := strconv.Itoa(int(transfer.Handshake.ProtocolVersion))
	address, _ := netip.ParseAddrPort(fields[3])
	switch {
	case fields[0] != "1":
		return fmt.Errorf("it speaks version %s of go-plugin's handshake, and this program version 1", fields[0])
	case fields[1] != version:
		return fmt.Errorf("it speaks version %s of the plugin protocol, and this program version %s; use a plugin made for this release", fields[1], version)
	case fields[4] != "grpc":
		return errors.New("it does not offer gRPC")
	case fields[2] != "unix" && (fields[2] != "tcp" || !address.Addr().IsLoopback()):
		return fmt.Errorf("it listens on %.100q, which is neither a Unix socket nor a loopback address", fields[2]+" "+fields[3])
	case fields[5] != "" && runtime.GOOS != "windows": // on which go-plugin would panic
		return errors.New("it offers a certificate that was not asked for")
	}
	return nil
}

// Stdout is called, by a goroutine of its own, once the process has started.
func (l *launcher) Stdout() io.ReadCloser {
	select {
	case line := <-l.handshake:
		return io.NopCloser(strings.NewReader(line + "\n"))
	case <-l.life.Done():
		return l.Stderr()
	}
}

func (l *launcher) Stderr() io.ReadCloser { return io.NopCloser(strings.NewReader("")) }

func (l *launcher) Wait(context.Context) error {
	<-l.gone
	return nil
}

// Kill leaves the killing to Process.Start and Process.Stop, which know why.
func (l *launcher) Kill(context.Context) error { return nil }

func (l *launcher) ID() string {
	if l.family == nil {
		return ""
	}
	return strconv.Itoa(l.cmd.Process.Pid)
}

func (l *launcher) Name() string                    { return l.cmd.Path }
func (l *launcher) Diagnose(context.Context) string { return "" }

func (l *launcher) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (l *launcher) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
