//go:build unix

package integration

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func startSearchWorker(t testing.TB, address string, flags ...string) *daemon {
	worker := startDaemon(t, t.TempDir(), nil, "gidx-pipe", append([]string{"worker", "--nats", address, "--log-level", "debug", "--temp-dir", "."}, flags...)...)
	worker.await("answering searches")
	return worker
}

func TestWorkersAnswerAsTheLocalCommandOnTheInstalledServer(t *testing.T) {
	t.Parallel()
	s := newShelf(t)
	_, address := startNATS(t, "max_payload: 4096")
	s.refuses("no worker", "count", "all", "ACG", "--nats", address)

	origin := testkit.Nginx(t, fmt.Sprintf(`root %s; location /all/away/ { absolute_redirect off; return 302 /merged.gidx; }`, s.dir))
	var workers []*daemon
	for _, threads := range []string{"1", "2"} {
		workers = append(workers, startSearchWorker(t, address, "--allow-root", filepath.Join(s.dir, "all"), "--allow-root", origin+"/all", "--threads", threads, "--tasks", threads))
	}
	s.agree(s.searches, "all", "--nats", address)
	s.agree(s.searches[3:4], append(s.names(origin+"/all/"), "--nats", address)...)

	check(t, os.Symlink("../merged.gidx", filepath.Join(s.dir, "all", "link.gidx")))
	for _, name := range []string{"merged.gidx", "all/link.gidx", origin + "/merged.gidx", origin + "/all/away/x.gidx", origin + "/all/../merged.gidx", origin + "/all/%2e%2e%2fmerged.gidx"} {
		if strings.HasPrefix(name, "http") {
			name += "?signature=" + secret
		}
		s.refuses("outside", "count", name, "ACG", "--nats", address)
	}
	s.refuses(`assay "assay"`, "pcr", "all/0.gidx", "all/1.gidx", "ACGT", "ACGTACGTACGTACGT", "--nats", address)
	for _, worker := range workers {
		if log := worker.read("stderr"); strings.Contains(log, secret) || !strings.Contains(log, "search ended") {
			t.Errorf("a worker did nothing, or logged a secret:\n%s", log)
		}
	}
}

// A flood is a search with far more rows than can wait for their reader.
type flood struct {
	*testing.T
	dir, address string
	want         string // the hash of the rows
}

func newFlood(t *testing.T) *flood {
	t.Parallel()
	f := &flood{T: t, dir: t.TempDir()}
	_, f.address = startNATS(t, "")
	writeFile(t, f.dir, "a", strings.Repeat("aab", 1<<20))
	mustRun(t, f.dir, "gidx-pipe", "build", "-o", "a.gidx", "a")
	cmd, rows := f.start()
	f.want = f.hash(cmd, rows)
	return f
}

// start returns once the first rows have come.
func (f *flood) start(flags ...string) (*exec.Cmd, io.Reader) {
	cmd := exec.CommandContext(f.Context(), "gidx-pipe", append([]string{"locate", "a.gidx", "a.gidx", "a", "b", "ab"}, flags...)...)
	rows := must(cmd.StdoutPipe())
	cmd.Dir = f.dir
	check(f, cmd.Start())
	must(io.CopyN(io.Discard, rows, 1000))
	return cmd, rows
}

func (f *flood) hash(cmd *exec.Cmd, rows io.Reader) string {
	hash := sha256.New()
	must(io.Copy(hash, rows))
	check(f, cmd.Wait())
	return fmt.Sprintf("%x", hash.Sum(nil))
}

func TestAKilledWorkerLosesNoRow(t *testing.T) {
	f := newFlood(t)
	first := startSearchWorker(t, f.address, "--allow-root", f.dir)
	cmd, rows := f.start("--nats", f.address)
	startSearchWorker(t, f.address, "--allow-root", f.dir)
	if log := first.stop(syscall.SIGKILL).stderr; strings.Contains(log, "search ended") {
		t.Errorf("the worker did not wait for the reader:\n%s", log)
	}
	if got := f.hash(cmd, rows); got != f.want {
		t.Error("the rows are not those of the local command")
	}
}

func TestWorkersWaitForTheReaderAndStopWithTheCommand(t *testing.T) {
	f := newFlood(t)
	worker := startSearchWorker(t, f.address, "--allow-root", f.dir)
	cmd, _ := f.start("--nats", f.address)
	time.Sleep(12 * time.Second) // longer than a task's lease
	if log := worker.read("stderr"); strings.Contains(log, "search ended") {
		t.Errorf("the worker did not wait for the reader:\n%s", log)
	}
	check(t, cmd.Process.Signal(os.Interrupt))
	worker.await("search ended.*canceled")
	if status, _ := exitStatus(cmd.Wait()); status != 130 {
		t.Errorf("the exit status is %d", status)
	}
}
