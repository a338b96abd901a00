//go:build unix

package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/batch"
	"github.com/gidx-pipe/gidx/internal/testkit"
)

// eventually waits for a condition. Its deadline only ends a test that has failed.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

// A daemon is a program that runs beside a test, and ends with it at the latest.
type daemon struct {
	t     testing.TB
	cmd   *exec.Cmd
	dir   string // has the files stdout and stderr
	ended chan struct{}
}

func startDaemon(t testing.TB, dir string, env []string, program string, args ...string) *daemon {
	t.Helper()
	d := &daemon{t: t, cmd: exec.Command(program, args...), dir: t.TempDir(), ended: make(chan struct{})}
	create := func(name string) *os.File {
		file, err := os.Create(filepath.Join(d.dir, name))
		check(t, err)
		t.Cleanup(func() { check(t, file.Close()) })
		return file
	}
	d.cmd.Dir, d.cmd.Env, d.cmd.Stdout, d.cmd.Stderr = dir, append(os.Environ(), env...), create("stdout"), create("stderr")
	check(t, d.cmd.Start())
	go func() {
		_ = d.cmd.Wait() // wait tells the status
		close(d.ended)
	}()
	t.Cleanup(func() {
		if d.stop(syscall.SIGTERM); t.Failed() {
			t.Logf("%s %q:\n%s%s", program, args, d.read("stdout"), d.read("stderr"))
		}
	})
	return d
}

func (d *daemon) read(stream string) string {
	data, err := os.ReadFile(filepath.Join(d.dir, stream))
	check(d.t, err)
	return string(data)
}

func (d *daemon) hasEnded() bool {
	select {
	case <-d.ended:
		return true
	default:
		return false
	}
}

// await returns the groups of the first match in the log, once there is one.
func (d *daemon) await(pattern string) (match []string) {
	d.t.Helper()
	eventually(d.t, pattern, func() bool {
		ended := d.hasEnded()
		if match = regexp.MustCompile(pattern).FindStringSubmatch(d.read("stderr")); match == nil && ended {
			d.t.Fatal("it has ended without logging", pattern)
		}
		return match != nil
	})
	return match
}

func (d *daemon) wait() outcome {
	d.t.Helper()
	eventually(d.t, "the end of "+d.cmd.String(), d.hasEnded)
	return outcome{d.read("stdout"), d.read("stderr"), d.cmd.ProcessState.ExitCode()}
}

func (d *daemon) stop(signal os.Signal) outcome {
	_ = d.cmd.Process.Signal(signal) // it may have ended
	return d.wait()
}

// The server is a program of its own, so that a test can kill it, and so that no
// test binary has to link it.
var buildNATS = sync.OnceValue(func() error {
	build := exec.Command("go", "build", "-o", filepath.Join(binDir, "built-nats-server"), "github.com/nats-io/nats-server/v2")
	build.Dir = repoDir
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building nats-server: %w\n%s", err, out)
	}
	return nil
})

// onInstalledServer in the name of a test has it use the nats-server on PATH.
const onInstalledServer = "OnTheInstalledServer"

func natsProgram(t testing.TB) string {
	t.Helper()
	if strings.Contains(t.Name(), onInstalledServer) {
		testkit.NeedTool(t, "nats-server")
		return "nats-server"
	}
	check(t, buildNATS())
	return filepath.Join(binDir, "built-nats-server")
}

// startNATS starts a server on a free port of loopback, and returns its address.
func startNATS(t testing.TB, config string) (*daemon, string) {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, dir, "nats.conf", config+"\n")
	server := startDaemon(t, dir, nil, natsProgram(t), "-c", "nats.conf", "-js", "-sd", dir, "-a", "127.0.0.1", "-p", "-1")
	server.await("Server is ready")
	return server, server.await(`client connections on (127\.0\.0\.1:\d+)`)[1]
}

// gateScript is the plugin std, but its start number $HOLD waits for as long as
// the file $GATE/held exists. That holds a process in the middle of a task.
const gateScript = `if [ -n "$GATE" ]; then
	echo >>"$GATE/starts"
	if [ $(wc -l <"$GATE/starts") -eq "$HOLD" ]; then
		: >"$GATE/held"
		while [ -e "$GATE/held" ]; do sleep 0.05; done
	fi
fi
exec gidx-plugin-std
`

const gateTable = "[plugins.gate]\ncommand = ['sh', 'gate.sh']\ntimeout = '5m'\n"

// A gate holds one start of the plugin in the process that has its env.
type gate struct {
	t    *testing.T
	held string
	env  []string
}

func (g gate) awaitArrival() {
	g.t.Helper()
	eventually(g.t, "a task to reach the gate", func() bool { _, err := os.Stat(g.held); return err == nil })
}

func (g gate) open() { check(g.t, os.Remove(g.held)) }

// A batchYard is a directory with b.toml, whose job g has four tasks.
type batchYard struct {
	*testing.T
	dir, temp string
	// nats has the flags that reach the server.
	nats []string
}

func newBatchYard(t *testing.T) *batchYard {
	t.Parallel()
	y := &batchYard{T: t, dir: t.TempDir(), temp: t.TempDir()}
	rng := rand.New(rand.NewPCG(1, 2))
	common := randomText(rng, "ACGT", 900)
	var fasta strings.Builder
	for i := range 16 {
		fmt.Fprintf(&fasta, ">s%02d\n%s%s\n", i, common, randomText(rng, "ACGTacgt", 118))
	}
	writeFile(t, y.dir, "g.fa", fasta.String())
	writeFile(t, y.dir, "gate.sh", gateScript)
	writeFile(t, y.dir, "worker.toml", gateTable)
	y.writeJobs("")
	return y
}

// newQueueYard adds a server.
func newQueueYard(t *testing.T, config ...string) *batchYard {
	y := newBatchYard(t)
	_, address := startNATS(t, strings.Join(config, "\n"))
	y.nats = []string{"--nats", "nats://" + address}
	return y
}

func (y *batchYard) writeJobs(more string) {
	writeFile(y, y.dir, "b.toml", "memory = '64MiB'\ntask_size = '4KiB'\n"+gateTable+
		"[jobs.g]\ninput.paths = ['g.fa']\nbuilder.use = 'gate/chunked-repair'\n"+more)
}

func (y *batchYard) gate(hold int) gate {
	dir := y.TempDir()
	return gate{y.T, filepath.Join(dir, "held"), []string{"GATE=" + dir, fmt.Sprint("HOLD=", hold)}}
}

func (y *batchYard) start(env []string, args ...string) *daemon {
	return startDaemon(y.T, y.dir, env, "gidx-pipe", append(args, y.nats...)...)
}

func (y *batchYard) worker(env ...string) *daemon {
	return y.start(env, "worker", "--allow-root", y.dir, "-c", "worker.toml", "--threads", "1", "--temp-dir", y.temp)
}

func (y *batchYard) submit(args ...string) *daemon {
	return y.start(nil, append([]string{"batch", "run", "b.toml", "--json"}, args...)...)
}

// jobsOf parses the JSON Lines of batch run or batch status.
func jobsOf(t testing.TB, got outcome, status int) (jobs []batch.Outcome) {
	t.Helper()
	if got.status != status {
		t.Fatalf("want exit status %d, got %+v", status, got)
	}
	for line := range strings.Lines(got.stdout) {
		var job batch.Outcome
		check(t, json.Unmarshal([]byte(line), &job))
		jobs = append(jobs, job)
	}
	return jobs
}

func (y *batchYard) status() []batch.Outcome {
	y.Helper()
	return jobsOf(y, y.start(nil, "batch", "status", "--json").wait(), 0)
}

// wantBuilt waits for a run to build g, and compares that with a local run's.
func (y *batchYard) wantBuilt(submitter *daemon) batch.Outcome {
	y.Helper()
	job := jobsOf(y, submitter.wait(), 0)[0]
	if job.Status != batch.Built || job.Done != 4 || job.Segments != 4 || job.Documents != 16 {
		y.Fatalf("got %+v", job)
	}
	y.wantLocalIndex()
	return job
}

func (y *batchYard) wantLocalIndex() {
	y.Helper()
	dir := y.TempDir()
	check(y, os.Symlink(filepath.Join(y.dir, "g.fa"), filepath.Join(dir, "g.fa"))) // an index records the name of each source
	writeFile(y, dir, "b.toml", "memory = '64MiB'\ntask_size = '4KiB'\n[jobs.g]\ninput.paths = ['g.fa']\n"+
		"builder.use = 'gate/chunked-repair'\n[plugins.gate]\ncommand = ['gidx-plugin-std']\n")
	mustRun(y, dir, "gidx-pipe", "batch", "run", "b.toml")
	want, err := os.ReadFile(filepath.Join(dir, "g.gidx"))
	check(y, err)
	got, err := os.ReadFile(filepath.Join(y.dir, "g.gidx"))
	check(y, err)
	if !bytes.Equal(got, want) {
		y.Error("the index differs from that of a local run")
	}
}
