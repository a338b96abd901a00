//go:build unix

package integration

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gidx-pipe/gidx/internal/batch"
)

// TestBatchOnTheInstalledServer repeats tests with the nats-server on PATH.
// Debian's is years older than the one that go.mod names.
func TestBatchOnTheInstalledServer(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]func(*testing.T){
		"KilledWorker":    TestBatchSurvivesAKilledWorker,
		"StoppedWorker":   TestBatchLosesNoAttemptToAStoppedWorker,
		"KilledSubmitter": TestBatchSurvivesAKilledSubmitter,
		"DeliveredTwice":  TestBatchSurvivesTasksDeliveredTwice,
		"BadTask":         TestBatchReportsABadTaskOnce,
		"KillsItsWorkers": TestBatchReportsATaskThatKillsItsWorkers,
		"Cancel":          TestBatchCancel,
		"ChangedInput":    TestBatchWithdrawsTasksOfChangedInput,
		"Restart":         TestBatchSurvivesARestartOfTheServer,
		"LostParts":       TestBatchRebuildsPartsThatTheServerLost,
		"LostTasks":       TestBatchDoesNotWaitForTasksThatTheServerLost,
		"LossOfANode":     TestBatchSurvivesTheLossOfANode,
		"Secrets":         TestBatchWithSecretsInTheURL,
		"Credentials":     TestBatchWithCredentials,
		"TLS":             TestBatchWithTLS,
		"OtherBatches":    TestBatchCancelSparesOtherBatches,
		"FullServer":      TestBatchOnAFullServer,
		"StatedLimits":    TestBatchWithinStatedLimits,
		"Replicas":        TestBatchRefusesReplicasWithoutACluster,
		"SlowLink":        TestBatchUploadsLeaveNothing,
	} {
		t.Run(name, test)
	}
}

// account is the configuration of a server whose clients have these limits.
func account(limits string) string {
	return fmt.Sprintf("accounts {A {jetstream {%s}, users [{user: u, password: p}]}}\nno_auth_user: u", limits)
}

// charged returns the bytes that count against the account's limit.
func (y *batchYard) charged() uint64 { return must(y.client().AccountInfo(y.Context())).Store }

// writeLargeJob makes g one task, whose part has about ten times size bytes.
func (y *batchYard) writeLargeJob(size int) {
	writeFile(y, y.dir, "large.txt", randomText(rand.New(rand.NewPCG(3, 4)), "abcdefghijklmnopqrstuvwxyz", size))
	writeFile(y, y.dir, "b.toml", "memory = '64MiB'\n[jobs.g]\ninput.paths = ['large.txt']\n")
}

func TestBatchReportsFilesThatItPassedOver(t *testing.T) {
	for _, where := range []string{"here", "on a worker"} {
		t.Run(where, func(t *testing.T) {
			var y *batchYard
			if where == "here" {
				y = newBatchYard(t)
			} else {
				y = newQueueYard(t)
				y.worker()
			}
			writeFile(t, y.dir, "bad.gz", "\x1f\x8b\x08"+strings.Repeat("\x00", 64))
			writeFile(t, y.dir, "b.toml", "memory = '64MiB'\n[jobs.g]\ninput = {paths = ['g.fa', 'bad.gz'], keep_going = true}\n")
			// The second run finds the index, and the third only the part.
			for _, status := range []batch.Status{batch.Built, batch.Unchanged, batch.Built} {
				job := jobsOf(t, y.submit().wait(), 1)[0]
				if job.Status != status || len(job.Incomplete) != 1 || !strings.Contains(job.Incomplete[0], "bad.gz") {
					t.Fatalf("want %s and one file passed over, got %+v", status, job)
				}
				if status == batch.Unchanged {
					check(t, os.Remove(job.Output))
				}
			}
			if got := y.start(nil, "batch", "run", "b.toml").wait(); !strings.Contains(got.stdout, "job g is incomplete: bad.gz") {
				t.Errorf("the table: %+v", got)
			}
			if job := jobsOf(t, y.submit("--set", "input.paths=['g.fa']").wait(), 0)[0]; job.Incomplete != nil {
				t.Errorf("without the file: %+v", job)
			}
		})
	}
}

func TestBatchCancelSparesOtherBatches(t *testing.T) {
	y := newQueueYard(t)
	kept := y.submit()
	kept.await("submitted")
	other := y.submit("--set", "batch.name=other", "--set", "output.path=other.gidx")
	other.await("submitted")
	jobsOf(t, y.start(nil, "batch", "cancel", "other", "--purge").wait(), 0)
	if job := jobsOf(t, other.wait(), 2)[0]; job.Status != batch.Cancelled {
		t.Errorf("the other batch: %+v", job)
	}
	y.worker()
	y.wantBuilt(kept)
	jobsOf(t, y.start(nil, "batch", "cancel", "b", "--purge").wait(), 0)
	eventually(t, "no bytes to be charged", func() bool { return y.charged() == 0 })
}

func TestBatchOnAFullServer(t *testing.T) {
	y := newQueueYard(t, account("max_file: 100KB"))
	y.writeLargeJob(30_000)
	worker := y.worker()
	if job := jobsOf(t, y.submit("--attempts", "1").wait(), 2)[0]; len(job.Failures) != 1 || !strings.Contains(job.Failures[0].Cause, "has no room") {
		t.Fatalf("a part that does not fit: %+v", job)
	}
	y.wantServerEmpty()
	worker.stop(syscall.SIGTERM)

	// Another stream now takes every byte that a running batch leaves.
	y.writeJobs("")
	submitter := y.submit()
	submitter.await("submitted")
	js := y.client()
	filler := must(js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "filler"}))
	for size := 1 << 16; size > 0; {
		if _, err := js.Publish(t.Context(), "filler", make([]byte, size)); err != nil {
			size /= 2
		}
	}
	jobsOf(t, y.start(nil, "batch", "cancel", "b", "--purge").wait(), 0)
	jobsOf(t, submitter.wait(), 2)
	check(t, js.DeleteStream(t.Context(), filler.CachedInfo().Config.Name))
	eventually(t, "no bytes to be charged", func() bool { return y.charged() == 0 })
}

func TestBatchWithinStatedLimits(t *testing.T) {
	for name, config := range map[string]string{
		"of the account": account("max_bytes_required: true, max_file: 1MB, max_ack_pending: 10") + "\nmax_payload: 4096",
		"of each stream": account("max_bytes_required: true, disk_max_stream_bytes: 1MB") + "\nmax_payload: 1024",
		"of the server":  account("max_bytes_required: true") + "\njetstream {max_file_store: 2MB}",
	} {
		t.Run(name, func(t *testing.T) {
			y := newQueueYard(t, config)
			y.worker()
			y.wantBuilt(y.submit())
			y.wantServerEmpty()
		})
	}
}

func TestBatchRefusesReplicasWithoutACluster(t *testing.T) {
	y := newQueueYard(t)
	for _, queue := range []string{"new", "existing"} {
		if got := y.submit("--replicas", "3").wait(); got.status != 2 || !strings.Contains(got.stderr, "--replicas 3 needs a cluster") {
			t.Errorf("on a queue that is %s: %+v", queue, got)
		}
		submitter := y.submit()
		submitter.await("submitted")
		submitter.stop(syscall.SIGTERM)
	}
	if got := must(y.client().Stream(t.Context(), "OBJ_gidx_objects")).CachedInfo().Config.Replicas; got != 1 {
		t.Errorf("the queue claims %d replicas", got)
	}
}

// slowLink relays connections to a server, and carries about rate bytes a second
// towards it. It returns its own address.
func slowLink(t *testing.T, server string, rate int64) string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { check(t, listener.Close()) })
	relay := func(client net.Conn) {
		defer client.Close() //nolint:errcheck // the link ends either way
		upstream, err := net.Dial("tcp", server)
		if err != nil {
			return
		}
		defer upstream.Close() //nolint:errcheck // likewise
		go func() { _, _ = io.Copy(client, upstream) }()
		for buffer := make([]byte, 4096); err == nil; {
			var n int
			if n, err = client.Read(buffer); err == nil {
				time.Sleep(time.Duration(int64(n) * int64(time.Second) / rate))
				_, err = upstream.Write(buffer[:n])
			}
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go relay(client)
		}
	}()
	return listener.Addr().String()
}

func TestBatchUploadsLeaveNothing(t *testing.T) {
	y := newQueueYard(t)
	y.writeLargeJob(40_000)
	js, submitter := y.client(), y.submit("--ack-wait", "2s")
	submitter.await("submitted")
	chunks := func() uint64 { return must(js.Stream(t.Context(), "OBJ_gidx_objects")).CachedInfo().State.Msgs }
	before := chunks()
	y.nats = []string{"--nats", slowLink(t, strings.TrimPrefix(y.nats[1], "nats://"), 200_000)}
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		worker := y.worker()
		eventually(t, "the upload to begin", func() bool { return chunks() > before })
		worker.stop(signal)
		if signal == syscall.SIGTERM && chunks() != before {
			t.Errorf("a worker that was stopped left %d chunks", chunks()-before)
		}
	}
	y.worker()
	if job := jobsOf(t, submitter.wait(), 0)[0]; job.Status != batch.Built {
		t.Errorf("got %+v", job)
	}
	y.wantServerEmpty()
}
