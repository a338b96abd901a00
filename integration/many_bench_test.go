//go:build unix

package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"
)

// BenchmarkManyIndexes measures, on the folder of assemblies that GIDX_ASSEMBLIES names, what it costs to keep
// them in many indexes, in S3, and on workers. Its sides run by turns, and it reports their medians in seconds.
func BenchmarkManyIndexes(b *testing.B) {
	data, dir := os.Getenv("GIDX_DATA"), b.TempDir()
	assemblies, _ := filepath.Glob(filepath.Join(os.Getenv("GIDX_ASSEMBLIES"), "*.fa"))
	if data == "" || len(assemblies) == 0 {
		b.Skip("GIDX_DATA and GIDX_ASSEMBLIES do not name the collections")
	}
	timed := func(args ...string) float64 {
		start := time.Now()
		mustRun(b, dir, "sh", slices.Concat([]string{"-c", `gidx-pipe "$@" >/dev/null`, "sh"}, args)...)
		return time.Since(start).Seconds()
	}
	buildSeconds := map[int]float64{}
	for _, parts := range []int{100, 8} {
		check(b, os.Mkdir(filepath.Join(dir, fmt.Sprint(parts)), 0o777))
		for i := range parts {
			some := assemblies[i*len(assemblies)/parts : (i+1)*len(assemblies)/parts]
			buildSeconds[parts] += timed(append([]string{"build", "--threads=1", "--layout=archive", "-o", fmt.Sprintf("%d/%03d.gidx", parts, i)}, some...)...)
		}
	}
	timed("convert", "--layout=fast", "-o", "merged-fast.gidx", "100")
	check(b, os.Mkdir(filepath.Join(dir, "100-fast"), 0o777))
	for i := range 100 {
		timed("convert", "--layout=fast", "-o", fmt.Sprintf("100-fast/%03d.gidx", i), fmt.Sprintf("100/%03d.gidx", i))
	}
	timed("merge", "-o", "merged.gidx", "100")
	timed("build", "--layout=archive", "-o", "one.gidx", os.Getenv("GIDX_ASSEMBLIES"))
	_, put := startS3(b)
	put("one.gidx", must(os.ReadFile(filepath.Join(dir, "one.gidx"))))
	_, address := startNATS(b, "")

	const pattern = "ATGAAAGATTTATTAGCAAGT"
	genes := must(filepath.Abs(filepath.Join(data, "genes", "pneumococcus.fa.zst")))
	runs := map[string][]float64{}
	for b.Loop() {
		for range 5 {
			for _, index := range []string{"100", "merged.gidx", "100-fast", "merged-fast.gidx", "one.gidx", "s3://lab/one.gidx"} {
				runs["count-"+index] = append(runs["count-"+index], timed("count", "--threads=1", index, pattern))
			}
		}
		runs["align-local"] = append(runs["align-local"], timed("align", "8", "-f", genes, "--threads=1"))
		for workers := 1; workers <= 2; workers++ {
			var started []*daemon
			for range workers {
				started = append(started, startSearchWorker(b, address, "--allow-root", dir, "--threads=1"))
			}
			what := fmt.Sprint("align-workers-", workers)
			runs[what] = append(runs[what], timed("align", "8", "-f", genes, "--nats", address))
			for _, worker := range started {
				worker.stop(syscall.SIGTERM)
			}
		}
	}
	for what, seconds := range runs {
		b.ReportMetric(slices.Sorted(slices.Values(seconds))[len(seconds)/2], what)
	}
	b.ReportMetric(buildSeconds[8], "build-8")
}
