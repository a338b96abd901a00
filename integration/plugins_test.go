//go:build unix

package integration

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// faultyPlugin returns the program of plugins/testdata/faulty. Its name keeps
// it from being found as an installed plugin.
func faultyPlugin(t *testing.T) string {
	t.Helper()
	check(t, buildFaulty())
	return filepath.Join(binDir, "faulty")
}

var buildFaulty = sync.OnceValue(func() error {
	if out, err := exec.Command("go", "build", "-C", repoDir, "-buildvcs=false", "-o", binDir, "./plugins/testdata/faulty").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
})

// pythonExample returns the command of the example in Python.
func pythonExample(t *testing.T) []string {
	t.Helper()
	if err := exec.Command("/usr/bin/python3", "-c", "import grpc, google.protobuf").Run(); err != nil {
		testkit.Lacking(t, "python3-grpcio is not installed:", err)
	}
	return []string{"/usr/bin/python3", "-B", filepath.Join(repoDir, "examples", "python", "lzw.py")}
}

// A pluginYard is a place to run a plugin and see what it leaves behind. The
// plugin and all its descendants hold a named pipe open, which shows on any
// system whether one of them lives.
type pluginYard struct {
	dir, temp string
	pipe      int
}

func newPluginYard(t *testing.T) *pluginYard {
	t.Helper()
	temp, err := os.MkdirTemp("/tmp", "yard") // short enough to hold sockets
	check(t, err)
	y := &pluginYard{dir: t.TempDir(), temp: temp}
	check(t, syscall.Mkfifo(filepath.Join(y.dir, "pipe"), 0o600))
	y.pipe, err = syscall.Open(filepath.Join(y.dir, "pipe"), syscall.O_RDONLY|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
	check(t, err)
	t.Cleanup(func() { _, _ = syscall.Close(y.pipe), os.RemoveAll(temp) })
	return y
}

// wrap returns a command that first leaves a scratch file, and a grandchild
// that holds the plugin's output open.
func (y *pluginYard) wrap(command ...string) []string {
	const script = `exec 9>"$0"; : >"$TMPDIR/scratch"; sleep 300 & exec "$@"`
	return append([]string{"sh", "-c", script, filepath.Join(y.dir, "pipe")}, command...)
}

func (y *pluginYard) inhabited() bool {
	n, err := syscall.Read(y.pipe, make([]byte, 1))
	return n != 0 || err != nil
}

func (y *pluginYard) mustBecomeEmpty(t *testing.T) {
	t.Helper()
	for deadline := time.Now().Add(10 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		files, err := os.ReadDir(y.temp)
		check(t, err)
		if !y.inhabited() && len(files) == 0 {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("a process is left: %v; files left: %v", y.inhabited(), files)
		}
	}
}

// build returns a build of out/x.gidx in which the plugin "p" serves a stage.
func (y *pluginYard) build(t *testing.T, stage, implementation, timeout string, command []string) *exec.Cmd {
	t.Helper()
	list, err := json.Marshal(command)
	check(t, err)
	writeFile(t, y.dir, "a.txt", "alabaralalabarda")
	writeFile(t, y.dir, "p.toml", fmt.Sprintf("[%s]\nuse = 'p/%s'\n[plugins.p]\ncommand = %s\ntimeout = %q\n", stage, implementation, list, timeout))
	check(t, os.Mkdir(filepath.Join(y.dir, "out"), 0o777))
	cmd := exec.CommandContext(t.Context(), "gidx-pipe", "build", "-c", "p.toml", "-o", "out/x.gidx", "a.txt")
	cmd.Dir, cmd.Env = y.dir, append(os.Environ(), "TMPDIR="+y.temp)
	return cmd
}

func TestPluginFaults(t *testing.T) {
	faulty := faultyPlugin(t)
	script := func(text string) []string { return []string{"sh", "-c", "echo last words >&2; " + text} }
	for _, c := range []struct {
		stage, fault string
		command      []string
		want         string
	}{
		{"builder", "no-plugin", script("exit 7"), `exit status 7\) without the handshake`},
		{"builder", "version", script("echo '1|2|unix|socket|grpc'; sleep 300"), "version 2 of the plugin protocol, and this program version 1"},
		{"builder", "mute", script("sleep 300"), "did not complete the handshake within 2s"},
		{"builder", "error", nil, `no luck\\x1b`},
		{"builder", "crash", nil, `ended unexpectedly \(exit status 3\)`},
		{"builder", "panic", nil, `panicked in main\.\S+ \(main.go:\d+\): out of ideas`},
		{"builder", "panic-aside", nil, `\| panic: out of ideas`},
		{"builder", "hang", nil, "no sign of life for 2s"},
		{"builder", "hang", []string{faulty, "quiet"}, "no sign of life for 2s"},
		{"builder", "freeze", []string{faulty, "quiet"}, "no sign of life for 2s"},
		{"builder", "spin", nil, "no sign of life for 2s"},
		{"builder", "flood", nil, "flooded its standard output"},
		{"builder", "flood-line", nil, "flooded its standard output"},
		{"builder", "endless", []string{faulty, "raw"}, "flooded its output"},
		{"builder", "chatter", []string{faulty, "raw"}, "flooded its output"},
		{"builder", "oversize", []string{faulty, "raw"}, "larger than max"},
		{"builder", "cycle", nil, "itself|cycl"},
		{"builder", "wrong-text", nil, "wrong text"},
		{"preprocess", "lost-root", nil, "root|document"},
		{"order", "wrong-order", nil, "column"},
		{"grid", "out-of-range", nil, "point out of range"},
		{"grid", "blind", nil, "is missing"},
	} {
		t.Run(c.fault, func(t *testing.T) {
			t.Parallel()
			y, timeout := newPluginYard(t), "1m"
			if strings.HasSuffix(c.want, "2s") {
				timeout = "2s"
			}
			if c.command == nil {
				c.command = []string{faulty}
			}
			output, err := y.build(t, c.stage, c.fault, timeout, y.wrap(c.command...)).CombinedOutput()
			status, err := exitStatus(err)
			check(t, err)
			_, message, _ := strings.Cut(string(output), "gidx-pipe: ")
			log := `last log lines:\n(.*\n)*  \| (last words|more more|panic)`
			for _, want := range []string{c.want, c.stage, `plugin p\b|\bp/` + c.fault, log} {
				if status != 2 || !regexp.MustCompile(want).MatchString(message) || strings.Contains(message, "\x1b") {
					t.Fatalf("status %d; want 2 and %s in:\n%s", status, want, output)
				}
			}
			if left, _ := os.ReadDir(filepath.Join(y.dir, "out")); len(left) > 0 {
				t.Errorf("the build left %v", left)
			}
			y.mustBecomeEmpty(t)
		})
	}
}

func TestSlowPluginsAreLeftAlone(t *testing.T) {
	faulty := faultyPlugin(t)
	for implementation, mode := range map[string]string{"compute": "quiet", "delegate": "quiet", "progress": ""} {
		t.Run(implementation, func(t *testing.T) {
			t.Parallel()
			y := newPluginYard(t)
			if output, err := y.build(t, "builder", implementation, "1500ms", y.wrap(faulty, mode)).CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, output)
			}
			y.mustBecomeEmpty(t)
		})
	}
}

func TestNoPluginOutlivesItsHost(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		for _, implementation := range []string{"hang", "freeze", "lzw"} {
			t.Run(signal.String()+"/"+implementation, func(t *testing.T) {
				t.Parallel()
				y, command, ready := newPluginYard(t), []string{faultyPlugin(t)}, "last words"
				if implementation == "lzw" {
					command, ready = pythonExample(t), "plugin is ready"
				}
				cmd := y.build(t, "builder", implementation, "1m", y.wrap(command...))
				cmd.Args = append(cmd.Args, "--log-level=debug")
				if implementation == "lzw" { // which waits for an input that never ends
					cmd.Args = append(cmd.Args, "-")
					_, err := cmd.StdinPipe()
					check(t, err)
				}
				stderr, err := cmd.StderrPipe()
				check(t, err)
				check(t, cmd.Start())
				for lines := bufio.NewScanner(stderr); lines.Scan() && !strings.Contains(lines.Text(), ready); {
				}
				if files, _ := os.ReadDir(y.temp); !y.inhabited() || len(files) == 0 {
					t.Fatal("the plugin is not running")
				}
				check(t, cmd.Process.Signal(signal))
				_ = cmd.Wait() // it fails, by the signal
				y.mustBecomeEmpty(t)
			})
		}
	}
}

// The shell here stands for a host that could not start its sentry.
func TestGoPluginNoticesThatItsHostIsGone(t *testing.T) {
	t.Parallel()
	y := newPluginYard(t)
	sockets := filepath.Join(y.temp, "plugin-dir1")
	check(t, os.Mkdir(sockets, 0o700))
	host := exec.Command("sh", "-c", `exec 9>"$0"; gidx-plugin-std & wait`, filepath.Join(y.dir, "pipe"))
	host.Env = append(os.Environ(), "GIDX_PLUGIN=gidx-pipe", "PLUGIN_UNIX_SOCKET_DIR="+sockets)
	stdout, err := host.StdoutPipe()
	check(t, err)
	check(t, host.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n') // the handshake
	check(t, errors.Join(err, host.Process.Kill()))
	_ = host.Wait() // it fails, by the signal
	y.mustBecomeEmpty(t)
}

func TestPythonExample(t *testing.T) {
	t.Parallel()
	python, y := pythonExample(t), newPluginYard(t)
	if got := mustRun(t, y.dir, "gidx-pipe", append([]string{"plugins", "check", "py", "--"}, python...)...); !strings.HasPrefix(got, "ok    builder     py/lzw") {
		t.Errorf("plugins check printed %q", got)
	}
	if output, err := y.build(t, "builder", "lzw", "1m", y.wrap(python...)).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	y.mustBecomeEmpty(t)
	if got := mustRun(t, y.dir, "gidx-pipe", "count", "out/x.gidx", "ala"); got != "ala\t3\n" {
		t.Errorf("count printed %q", got)
	}
}

func TestPluginsCheckFindsFaults(t *testing.T) {
	t.Parallel()
	for _, fault := range []string{"crash", "cycle", "wrong-text", "lost-root", "wrong-order", "out-of-range", "blind"} {
		got := run(t, t.TempDir(), "gidx-pipe", "plugins", "check", "p/"+fault, "--", faultyPlugin(t))
		if got.status != 2 || !strings.HasPrefix(got.stdout, "fail") || !strings.Contains(got.stdout, "| last words") {
			t.Errorf("%s: %+v", fault, got)
		}
	}
}
