//go:build unix

package integration

import (
	"slices"
	"testing"
	"time"
)

// BenchmarkPluginBuilder takes turns between whole builds with the default
// builder in process and in a plugin, and reports the ratio of their medians.
func BenchmarkPluginBuilder(b *testing.B) {
	eachCollection(b, func(b *testing.B, c batchBench) {
		var seconds [2][]float64
		for b.Loop() {
			for side, use := range []string{"chunked-repair", "std/chunked-repair"} {
				start := time.Now()
				mustRun(b, c.dir, "gidx-pipe", "build", "--quiet", "--set", "builder.use="+use, "-o", "g.gidx", "g.fa")
				seconds[side] = append(seconds[side], time.Since(start).Seconds())
			}
		}
		median := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }
		b.ReportMetric(median(seconds[0]), "s/built-in")
		b.ReportMetric(median(seconds[1])/median(seconds[0]), "×built-in")
	})
}
