//go:build unix

package integration

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gidx-pipe/gidx/internal/batch"
)

func TestBatchResumesLocally(t *testing.T) {
	y := newBatchYard(t)
	// Planning starts the plugin once, so its third start is the second task's.
	for done, signal := range []os.Signal{syscall.SIGKILL, os.Interrupt} {
		gate := y.gate(3)
		run := y.start(gate.env, "batch", "run", "b.toml", "--json", "--threads", "1")
		gate.awaitArrival()
		if got := run.stop(signal); signal == os.Interrupt {
			if job := jobsOf(t, got, 130)[0]; job.Status != batch.Unfinished || job.Reused != done || job.Done != done+1 {
				t.Fatalf("interrupted: %+v", job)
			}
		}
	}
	if job := y.wantBuilt(y.submit()); job.Reused != 2 {
		t.Errorf("resumed: %+v", job)
	}
	writeFile(t, y.dir, "gate.sh", gateScript+"# another version\n")
	if job := y.wantBuilt(y.submit()); job.Reused != 0 {
		t.Errorf("with a changed plugin: %+v", job)
	}
}

// client connects to the yard's server, to watch and to cause faults.
func (y *batchYard) client() jetstream.JetStream {
	conn, err := nats.Connect(y.nats[1])
	check(y, err)
	y.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	check(y, err)
	return js
}

func (y *batchYard) wantServerEmpty() {
	y.Helper()
	js := y.client()
	for _, name := range []string{"gidx_tasks", "OBJ_gidx_objects"} {
		eventually(y, name+" to be empty", func() bool {
			stream, err := js.Stream(y.Context(), name)
			return err == nil && stream.CachedInfo().State.Msgs == 0
		})
	}
}

func TestBatchSurvivesAKilledWorker(t *testing.T) {
	y := newQueueYard(t)
	var heartbeats atomic.Int64
	conn := y.client().Conn()
	_, err := conn.Subscribe("$JS.ACK.>", func(m *nats.Msg) {
		if string(m.Data) == "+WPI" {
			heartbeats.Add(1)
		}
	})
	check(t, err)
	gate := y.gate(1)
	doomed, submitter := y.worker(gate.env...), y.submit("--ack-wait", "4s")
	gate.awaitArrival()
	other := y.worker()
	submitter.await("done=3")

	// Heartbeats come four to a deadline, and keep the task where it is.
	heartbeats.Store(0)
	eventually(t, "heartbeats past the deadline", func() bool { return heartbeats.Load() > 4 })
	if job := y.status()[0]; job.Status != batch.Unfinished || job.Done != 3 || job.Running != 1 {
		t.Fatalf("while the worker lives: %+v", job)
	}
	doomed.stop(syscall.SIGKILL)
	y.wantBuilt(submitter)
	other.await("task started.*task=1 attempt=2")
	y.wantServerEmpty()

	next := y.worker()
	next.await("waiting for tasks")
	next.stop(syscall.SIGTERM)
	other.stop(syscall.SIGTERM)
	if left, _ := os.ReadDir(y.temp); len(left) > 0 {
		t.Errorf("the workers left %v", left)
	}
}

func TestBatchLosesNoAttemptToAStoppedWorker(t *testing.T) {
	y := newQueueYard(t)
	gate := y.gate(1)
	leaving, submitter := y.worker(gate.env...), y.submit("--ack-wait", "1h", "--attempts", "1")
	gate.awaitArrival()
	if got := leaving.stop(syscall.SIGTERM); got.status != 0 || !strings.Contains(got.stderr, "handed back") {
		t.Fatalf("the worker: %+v", got)
	}
	y.start(nil, "worker", "--allow-root", y.temp, "--allow-root", y.dir, "-c", "worker.toml", "--threads", "2", "--tasks", "2")
	y.wantBuilt(submitter)
}

func TestBatchSurvivesAKilledSubmitter(t *testing.T) {
	y := newQueueYard(t)
	gate := y.gate(2)
	worker, first := y.worker(gate.env...), y.submit()
	first.await("submitted")
	first.await("done=1")
	first.stop(syscall.SIGKILL)

	// With the second task held, another worker does the rest while nobody listens.
	gate.awaitArrival()
	other := y.worker()
	eventually(t, "three tasks", func() bool { return y.status()[0].Done == 3 })
	second := y.submit()
	second.await("tasks=3 reattached=3")
	third := y.submit()
	if got := second.wait(); got.status != 2 || !strings.Contains(got.stderr, "another run of the batch has taken over") {
		t.Fatalf("the second run: %+v", got)
	}
	gate.open()
	y.wantBuilt(third)
	if n := strings.Count(worker.read("stderr")+other.read("stderr"), "task started"); n != 4 {
		t.Errorf("four tasks were started %d times", n)
	}
	if job := y.status()[0]; job.Status != batch.Built || job.Done != 4 {
		t.Errorf("status: %+v", job)
	}
	y.wantServerEmpty()
}

func TestBatchSurvivesTasksDeliveredTwice(t *testing.T) {
	y := newQueueYard(t)
	js, submitter := y.client(), y.submit()
	submitter.await("submitted")
	stream, err := js.Stream(t.Context(), "gidx_tasks")
	check(t, err)
	for sequence := range uint64(4) {
		message, err := stream.GetMsg(t.Context(), sequence+1)
		check(t, err)
		_, err = js.Publish(t.Context(), message.Subject, message.Data)
		check(t, err)
	}
	// The first task then runs twice at once, and the others come again when done.
	gate := y.gate(1)
	slow := y.worker(gate.env...)
	gate.awaitArrival()
	quick := y.worker()
	y.wantBuilt(submitter)
	slow.await("task dropped")
	y.wantServerEmpty()
	if n := strings.Count(quick.read("stderr"), "task started"); n != 4 {
		t.Errorf("one worker started four tasks %d times", n)
	}
}

func TestBatchReportsABadTaskOnce(t *testing.T) {
	y := newQueueYard(t)
	writeFile(t, y.dir, "failed.fa", "<html>404</html>\n")
	writeFile(t, y.dir, "bad.gz", "\x1f\x8b\x08"+strings.Repeat("\x00", 4096))
	y.writeJobs("[jobs.bad]\ninput.paths = ['failed.fa', 'bad.gz']\n" +
		"[jobs.found]\ninput.paths = ['failed.fa']\ngrid.use = 'std/scan'\n" +
		"[jobs.runs]\ninput.paths = ['failed.fa']\nbuilder = {use = 'gate/command', options = {format = 'text', command = ['touch', 'ran']}}\n")
	worker := y.worker()
	got := y.start(nil, "batch", "run", "b.toml").wait()
	for _, once := range []string{
		"job bad, task 2: ", "attempt 3 of 3: bad.gz: cannot decode the gzip data", "3 of 4 jobs failed", "named like sequences",
		`does not allow the plugin "std"`, `does not allow the command ["touch" "ran"]`,
	} {
		if strings.Count(got.stdout+got.stderr, once) != 1 || got.status != 2 {
			t.Errorf("want status 2, and once %q; got %+v", once, got)
		}
	}
	if n := strings.Count(worker.read("stderr"), "task failed: batch=b job=bad"); n != 3 {
		t.Errorf("the bad task was tried %d times", n)
	}
	if job := y.status()[0]; job.Job != "bad" || job.Status != batch.Failed || job.Done != 1 || len(job.Failures) != 1 {
		t.Errorf("status: %+v", job)
	}
	for _, name := range []string{"bad.gidx", "ran"} {
		if _, err := os.Stat(filepath.Join(y.dir, name)); err == nil {
			t.Error("there is a file", name)
		}
	}
	y.wantLocalIndex()
	y.wantServerEmpty()
}

func TestBatchReportsATaskThatKillsItsWorkers(t *testing.T) {
	y := newQueueYard(t)
	gate := y.gate(1)
	doomed, submitter := y.worker(gate.env...), y.submit("--ack-wait", "2s", "--attempts", "1", "--set", "task_size=1MiB")
	gate.awaitArrival()
	doomed.stop(syscall.SIGKILL)
	y.worker()
	if job := jobsOf(t, submitter.wait(), 2)[0]; len(job.Failures) != 1 || !strings.Contains(job.Failures[0].Cause, "fell silent on attempt 1 of 1") {
		t.Fatalf("got %+v", job)
	}
	// The next run tries it again.
	if job := jobsOf(t, y.submit("--ack-wait", "1m", "--set", "task_size=1MiB").wait(), 0)[0]; job.Status != batch.Built {
		t.Errorf("got %+v", job)
	}
}

func TestBatchCancel(t *testing.T) {
	y := newQueueYard(t)
	elsewhere := func(args ...string) outcome { return run(t, y.temp, "gidx-pipe", append(args, y.nats...)...) }
	if got := elsewhere("batch", "cancel", "b"); got.status != 2 || !strings.Contains(got.stderr, "no batch named b") {
		t.Errorf("before there is a queue: %+v", got)
	}
	gate := y.gate(2)
	worker, submitter := y.worker(gate.env...), y.submit()
	submitter.await("done=1")
	gate.awaitArrival()
	writeFile(t, y.temp, "b.toml", fmt.Sprintf("[jobs.x]\ninput.paths = [%q]", filepath.Join(y.dir, "g.fa")))
	if got := elsewhere("batch", "run", "b.toml"); got.status != 2 || !strings.Contains(got.stderr, "has an unfinished batch named b") {
		t.Errorf("another batch of that name: %+v", got)
	}

	jobsOf(t, elsewhere("batch", "cancel", "b"), 0)
	worker.await("task dropped")
	for _, job := range append(jobsOf(t, submitter.wait(), 2), jobsOf(t, elsewhere("batch", "status", "b", "--json"), 0)...) {
		if job.Status != batch.Cancelled || job.Done != 1 || job.Running != 0 {
			t.Errorf("cancelled: %+v", job)
		}
	}
	if job := y.wantBuilt(y.submit()); job.Reused != 1 {
		t.Errorf("resumed: %+v", job)
	}
	jobsOf(t, elsewhere("batch", "cancel", "b", "--purge"), 0)
	if jobs := y.status(); len(jobs) > 0 {
		t.Errorf("purged: %+v", jobs)
	}
	y.wantServerEmpty()
}

func TestBatchWithdrawsTasksOfChangedInput(t *testing.T) {
	y := newQueueYard(t)
	first := y.submit("--set", "task_size=1KiB")
	first.await("submitted")
	first.stop(os.Interrupt)
	second := y.submit()
	second.await("reattached=0")
	worker := y.worker()
	y.wantBuilt(second)
	if n := strings.Count(worker.read("stderr"), "task s"); n != 4 {
		t.Errorf("the worker got %d tasks of 4", n)
	}
	y.wantServerEmpty()
}

func TestBatchSurvivesARestartOfTheServer(t *testing.T) {
	y := newBatchYard(t)
	server, address := startNATS(t, "")
	y.nats = []string{"--nats", address}
	gate := y.gate(2)
	y.worker(gate.env...)
	submitter := y.submit("--ack-wait", "5s", "--attempts", "10")
	submitter.await("submitted")
	gate.awaitArrival()
	server.stop(syscall.SIGKILL)
	gate.open()
	_, port, _ := strings.Cut(address, ":")
	startDaemon(t, server.cmd.Dir, nil, server.cmd.Path, append(server.cmd.Args[1:], "-p", port)...)
	y.wantBuilt(submitter)
}

func (y *batchYard) purge(name string) {
	stream, err := y.client().Stream(y.Context(), name)
	check(y, err)
	check(y, stream.Purge(y.Context()))
}

func TestBatchRebuildsPartsThatTheServerLost(t *testing.T) {
	y := newQueueYard(t)
	first := y.submit()
	first.await("submitted")
	first.stop(syscall.SIGKILL)
	y.worker()
	eventually(t, "all tasks", func() bool { return y.status()[0].Done == 4 })
	y.purge("OBJ_gidx_objects")
	y.wantBuilt(y.submit())
}

func TestBatchDoesNotWaitForTasksThatTheServerLost(t *testing.T) {
	y := newQueueYard(t)
	submitter := y.submit()
	submitter.await("submitted")
	y.purge("gidx_tasks")
	if job := jobsOf(t, submitter.wait(), 2)[0]; len(job.Failures) != 4 || !strings.Contains(job.Failures[0].Cause, "has left the queue") {
		t.Errorf("got %+v", job)
	}
}

func TestBatchSurvivesTheLossOfANode(t *testing.T) {
	y := newBatchYard(t)
	natsProgram(t) // built before the ports are reserved
	var routes, urls []string
	var reserved []net.Listener
	for range 3 {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		check(t, err)
		reserved, routes = append(reserved, listener), append(routes, listener.Addr().String())
	}
	nodes := map[string]*daemon{}
	for i, route := range routes {
		check(t, reserved[i].Close())
		name := fmt.Sprint("n", i)
		node, address := startNATS(t, fmt.Sprintf("server_name: %s\ncluster {name: c, listen: %q, routes: [\"nats://%s\"]}",
			name, route, strings.Join(routes, `", "nats://`)))
		nodes[name], urls = node, append(urls, "nats://"+address)
	}
	y.nats = []string{"--nats", strings.Join(urls, ",")}
	js := y.client()
	eventually(t, "a cluster of three", func() bool {
		_, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "probe", Replicas: 3, Storage: jetstream.MemoryStorage})
		return err == nil
	})

	gate := y.gate(2)
	y.worker(gate.env...)
	submitter := y.submit("--replicas", "3", "--ack-wait", "5s", "--attempts", "10")
	submitter.await("done=1")
	gate.awaitArrival()
	var leader string
	eventually(t, "the node that hands out tasks", func() bool {
		consumer, err := js.Consumer(t.Context(), "gidx_tasks", "workers")
		if err == nil {
			leader = consumer.CachedInfo().Cluster.Leader
		}
		return leader != ""
	})
	nodes[leader].stop(syscall.SIGKILL)
	gate.open()
	y.wantBuilt(submitter)
}
