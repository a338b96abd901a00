// Package process runs a plugin under go-plugin, and sees to it that nothing of
// the plugin outlasts its use: no process, descendant, socket or scratch file.
//
// It starts the process itself, as go-plugin's Runner, because go-plugin would
// hand it the host's standard input, signal only the direct child, wait without
// end for pipes that a grandchild holds, and panic on some log lines.
package process

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"

	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
)

// grace is how long a plugin may take to end by itself.
const grace = 500 * time.Millisecond

// maxTempDir is the longest TMPDIR below which a directory and a socket still
// fit in the 104 bytes that a socket's path may have.
const maxTempDir = 56

// A Spec says what to run.
type Spec struct {
	// Command is the program's absolute path, and its arguments.
	Command []string
	// Dir is the working directory, or empty for the host's.
	Dir string
	// Timeout bounds the wait for the handshake and the connection.
	Timeout time.Duration
	// Log receives the plugin's log.
	Log hclog.Logger
}

// A Process is one run of a plugin. It is safe for concurrent use.
type Process struct {
	spec   Spec
	client *plugin.Client
	output *output
	dir    string // holds the socket

	// life ends, with the reason as its cause, when the plugin must or did.
	life context.Context
	end  context.CancelCauseFunc
	// family is set before go-plugin's Start returns; gone is closed once it
	// has ended and its output was read.
	family *family
	gone   chan struct{}
	stop   sync.Once
}

// New returns a Process that has not started.
func New(spec Spec) *Process {
	p := &Process{spec: spec, gone: make(chan struct{})}
	p.life, p.end = context.WithCancelCause(context.Background())
	p.output = newOutput(spec.Log, p.end)
	temp, sockets := tempDirs()
	p.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  transfer.Handshake,
		Plugins:          plugin.PluginSet{},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		GRPCDialOptions:  transfer.DialOptions(),
		RunnerFunc: func(_ hclog.Logger, model *exec.Cmd, dir string) (runner.Runner, error) {
			p.dir = dir
			scratch := temp
			if sockets == temp {
				scratch = dir // where it is removed with the socket
			}
			return newLauncher(p, model.Env, scratch), nil
		},
		SkipHostEnv:      true,
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: sockets},
		// On Windows the socket is a TCP port, which every local user can reach.
		AutoMTLS:     runtime.GOOS == "windows",
		StartTimeout: spec.Timeout + grace,
		SyncStdout:   p.output.newWriter(nil),
		SyncStderr:   p.output.newWriter(nil),
		Logger:       hclog.NewNullLogger(),
	})
	return p
}

// tempDirs returns the host's directory for temporary files, and the one for
// sockets, which is the same unless a socket's path cannot start with it. Both
// are absolute, because the plugin may have another working directory.
func tempDirs() (temp, sockets string) {
	temp, err := filepath.Abs(os.TempDir())
	// The handshake is one line of text, with bars between its fields.
	unfit := err != nil || len(temp) > maxTempDir || !utf8.ValidString(temp) || strings.ContainsAny(temp, "|\r\n")
	if unfit && runtime.GOOS != "windows" {
		return temp, "/tmp"
	}
	return temp, temp
}

// Start runs the plugin and connects to it. Stop must follow, even on failure.
func (p *Process) Start(ctx context.Context) (grpc.ClientConnInterface, error) {
	defer context.AfterFunc(ctx, func() { p.end(ctx.Err()) })()
	timer := time.AfterFunc(p.spec.Timeout, func() {
		p.end(fmt.Errorf("it did not complete the handshake within %v", p.spec.Timeout))
	})
	defer timer.Stop()
	client, err := p.client.Client()
	if err != nil {
		p.Abort(err)
		return nil, context.Cause(p.life)
	}
	return client.(*plugin.GRPCClient).Conn, nil
}

// Stop asks the plugin to end, kills it if it does not, and removes its files.
func (p *Process) Stop() (err error) {
	p.stop.Do(func() {
		stopped := errors.New("it was stopped")
		timer := time.AfterFunc(grace, func() { p.end(stopped) })
		defer timer.Stop()
		p.client.Kill()
		p.Abort(stopped)
		err = os.RemoveAll(p.dir)
	})
	return err
}

// Abort kills the plugin and waits until it is gone. Unless it had ended
// before, Fate gives cause from then on.
func (p *Process) Abort(cause error) {
	p.end(cause)
	if p.family != nil {
		<-p.gone
	}
}

// Running reports that the plugin has not ended.
func (p *Process) Running() bool { return p.life.Err() == nil }

// Fate says why the plugin ended. It waits a moment for that, since a broken
// connection is noticed before the exit that broke it, and returns nil if the
// plugin runs on.
func (p *Process) Fate() error {
	select {
	case <-p.gone:
	case <-time.After(4 * grace):
	}
	return context.Cause(p.life)
}

// LastLines returns the end of the plugin's log, safe for a terminal. Of a stack
// trace it has the start, which names the cause.
func (p *Process) LastLines() []string {
	if p.Running() {
		p.output.settle()
	}
	return p.output.lastLines()
}

// CPUTime returns the processor time of the plugin and its descendants.
func (p *Process) CPUTime() time.Duration { return p.family.cpuTime() }
