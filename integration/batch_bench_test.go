//go:build unix

package integration

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

// A batchBench has a collection, uncompressed so that it can be cut.
type batchBench struct {
	dir, patterns string
	size          int64
}

// eachCollection runs a benchmark on those of the genomes that GIDX_DATA has.
func eachCollection(b *testing.B, measure func(*testing.B, batchBench)) {
	data := os.Getenv("GIDX_DATA")
	if data == "" {
		b.Skip("GIDX_DATA does not name a folder of collections")
	}
	for _, name := range []string{"genomes", "genomes-10x"} {
		b.Run(name, func(b *testing.B) {
			files, _ := filepath.Glob(filepath.Join(data, name+".fa*"))
			if len(files) == 0 {
				b.Skip("no such collection")
			}
			c := batchBench{dir: b.TempDir(), patterns: must(filepath.Abs(filepath.Join(data, "patterns", name)))}
			in, out := must(source.Open(b.Context(), files[0], nil)), must(os.Create(filepath.Join(c.dir, "g.fa")))
			defer in.Close()
			c.size = must(io.Copy(out, in))
			check(b, out.Sync()) // or writing it back would share the disk with the runs
			check(b, out.Close())
			writeFile(b, c.dir, "b.toml", "[jobs.g]\ninput.paths = ['g.fa']\n")
			measure(b, c)
		})
	}
}

// build runs the batch from nothing, and returns its wall time.
func (c batchBench) build(b *testing.B, tasks int, flags ...string) time.Duration {
	check(b, os.RemoveAll(filepath.Join(c.dir, ".gidx-work")))
	size, start := fmt.Sprint("task_size=", c.size/int64(tasks)+1), time.Now()
	got := run(b, c.dir, "gidx-pipe", append([]string{"batch", "run", "b.toml", "--json", "--set", size}, flags...)...)
	elapsed := time.Since(start)
	if job := jobsOf(b, got, 0)[0]; job.Segments != tasks || job.Reused > 0 {
		b.Fatalf("want %d new segments, got %+v", tasks, job)
	}
	return elapsed
}

// BenchmarkBatchWorkers times whole runs of the submitter with one worker and
// with two, of one thread each, by turns. It reports the medians.
func BenchmarkBatchWorkers(b *testing.B) {
	eachCollection(b, func(b *testing.B, c batchBench) {
		_, address := startNATS(b, "")
		timed := func(b *testing.B, tasks, workers int) float64 {
			for range workers {
				worker := startDaemon(b, c.dir, nil, "gidx-pipe", "worker", "--nats", address, "--allow-root", c.dir, "--threads", "1")
				defer worker.stop(syscall.SIGTERM)
				worker.await("waiting for tasks")
			}
			return c.build(b, tasks, "--nats="+address).Seconds()
		}
		timed(b, 16, 2) // makes the queue
		for _, tasks := range []int{4, 16} {
			b.Run(fmt.Sprint("tasks=", tasks), func(b *testing.B) {
				var one, two []float64
				for b.Loop() {
					one, two = append(one, timed(b, tasks, 1)), append(two, timed(b, tasks, 2))
				}
				slices.Sort(one)
				slices.Sort(two)
				middle := len(one) / 2
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(one[middle], "s/one-worker")
				b.ReportMetric(two[middle], "s/two-workers")
				b.ReportMetric(one[middle]/two[middle], "speedup")
			})
		}
	})
}

// BenchmarkBatchSegments reports the cost of segments: the index's size, and the
// times of gidx-pipe bench, which searches them on one thread.
func BenchmarkBatchSegments(b *testing.B) {
	eachCollection(b, func(b *testing.B, c batchBench) {
		for _, segments := range []int{1, 4, 16} {
			b.Run(fmt.Sprint("segments=", segments), func(b *testing.B) {
				for b.Loop() {
					c.build(b, segments)
				}
				b.ReportMetric(float64(must(os.Stat(filepath.Join(c.dir, "g.gidx"))).Size()), "file-bytes")
				for _, length := range []string{"m8", "m32", "m128", "m1024"} {
					var result struct {
						Count  float64 `json:"count_us"`
						Locate float64 `json:"locate_us"`
					}
					check(b, json.Unmarshal([]byte(mustRun(b, c.dir, "gidx-pipe", "bench", "g.gidx", "--json", "-f", c.patterns+"."+length)), &result))
					b.ReportMetric(result.Count, "µs/count-"+length)
					b.ReportMetric(result.Locate, "µs/locate-"+length)
				}
			})
		}
	})
}
