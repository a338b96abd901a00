package integration

import (
	"archive/tar"
	"bufio"
	"bytes"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

// BenchmarkHardCases runs gidx-pipe on what is hard for a grammar index, at a
// tenth of each size and at all of it, and checks the answers. Beside the wall
// time it reports CPU time and peak memory. Only the genomes need GIDX_DATA.
func BenchmarkHardCases(b *testing.B) {
	for _, c := range []struct {
		name string
		size int64
		run  func(b *testing.B, size int64)
	}{
		{"one-byte", 1e9, func(b *testing.B, size int64) { hardBuild(b, func() io.Reader { return repeated("a", size) }) }},
		{"two-bytes", 1e9, func(b *testing.B, size int64) { hardBuild(b, func() io.Reader { return repeated("ab", size) }) }},
		{"random", 1e8, func(b *testing.B, size int64) { hardBuild(b, func() io.Reader { return noise(size) }) }},
		{"plugin", 25e8, func(b *testing.B, size int64) {
			unit := randomText(rand.New(rand.NewPCG(1, 1)), "abcdefgh\n", 100_003)
			hardBuild(b, func() io.Reader { return repeated(unit, size) }, "--set", "builder.use=std/chunked-repair")
		}},
		{"tiny-documents", 1e6, tinyDocuments},
		{"hits", 1e9, streamedHits},
	} {
		for _, size := range []int64{c.size / 10, c.size} {
			b.Run(fmt.Sprint(c.name, "/", size), func(b *testing.B) { c.run(b, size) })
		}
	}
	b.Run("over-4GiB", over4GiB)
	b.Run("genomes", longPatterns)
}

// fed runs gidx-pipe in dir on the given streams, which must succeed, and
// returns its CPU seconds and peak bytes.
func fed(b *testing.B, dir string, stdin io.Reader, stdout io.Writer, args ...string) (cpu, peak float64) {
	b.Helper()
	cmd := exec.CommandContext(b.Context(), "gidx-pipe", args...)
	cmd.Dir, cmd.Stdin, cmd.Stdout = dir, stdin, stdout
	usage, err := meter.Run(cmd)
	check(b, err)
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), float64(usage.PeakBytes)
}

// metered is the timed loop of a case. It reports the figures of the last run.
func metered(b *testing.B, once func() (cpu, peak float64)) {
	var cpu, peak float64
	for b.Loop() {
		cpu, peak = once()
	}
	b.ReportMetric(cpu, "cpu-s")
	b.ReportMetric(peak/1e6, "peak-MB")
}

// hardBuild times the build of one document from a stream, and extracts it.
func hardBuild(b *testing.B, text func() io.Reader, flags ...string) {
	dir := b.TempDir()
	metered(b, func() (cpu, peak float64) {
		return fed(b, dir, text(), nil, append([]string{"build", "-o", "i.gidx", "-"}, flags...)...)
	})
	got, want := crc32.NewIEEE(), crc32.NewIEEE()
	fed(b, dir, nil, got, "extract", "i.gidx")
	_, err := io.Copy(want, text())
	if check(b, err); got.Sum32() != want.Sum32() {
		b.Error("the text did not come back")
	}
}

func tinyDocuments(b *testing.B, count int64) {
	dir := b.TempDir()
	file, err := os.Create(filepath.Join(dir, "d.tar"))
	check(b, err)
	buffer := bufio.NewWriter(file)
	archive := tar.NewWriter(buffer)
	for i := range count {
		text := fmt.Sprintf("document %d\n", i)
		check(b, archive.WriteHeader(&tar.Header{Name: fmt.Sprint("d", i), Size: int64(len(text))}))
		_, err := io.WriteString(archive, text)
		check(b, err)
	}
	check(b, archive.Close())
	check(b, buffer.Flush())
	check(b, file.Close())
	for _, c := range []struct {
		args []string
		rows int64
	}{
		{[]string{"build", "-o", "i.gidx", "d.tar"}, 0},
		{[]string{"locate", "i.gidx", "ment"}, count},
		{[]string{"docs", "i.gidx", "ment"}, count},
	} {
		if c.rows > 0 && run(b, dir, "gidx-pipe", "stats", "i.gidx").status != 0 { // -bench left out the build
			mustRun(b, dir, "gidx-pipe", "build", "-o", "i.gidx", "d.tar")
		}
		b.Run(c.args[0], func(b *testing.B) { meterRows(b, dir, c.rows, c.args...) })
	}
}

type rowCounter int64

func (c *rowCounter) Write(p []byte) (int, error) {
	*c += rowCounter(bytes.Count(p, []byte("\n")))
	return len(p), nil
}

// meterRows times a command that must print so many rows.
func meterRows(b *testing.B, dir string, want int64, args ...string) {
	metered(b, func() (cpu, peak float64) {
		var rows rowCounter
		if cpu, peak = fed(b, dir, nil, &rows, args...); int64(rows) != want {
			b.Fatalf("%d rows, want %d", rows, want)
		}
		return cpu, peak
	})
}

func streamedHits(b *testing.B, hits int64) {
	dir := b.TempDir()
	fed(b, dir, repeated("a", hits+1), nil, "build", "-o", "i.gidx", "-")
	meterRows(b, dir, hits, "locate", "--unsorted", "i.gidx", "aa")
}

// longPatterns counts runs of N, and a genome, in the genomes.
func longPatterns(b *testing.B) {
	files, _ := filepath.Glob(filepath.Join(os.Getenv("GIDX_DATA"), "genomes.fa*"))
	if os.Getenv("GIDX_DATA") == "" || len(files) == 0 {
		b.Skip("GIDX_DATA does not name a folder with the genomes")
	}
	dir := b.TempDir()
	mustRun(b, "", "gidx-pipe", "build", "-o", filepath.Join(dir, "i.gidx"), files[0])
	for _, name := range []string{"N-1000", "N-10000", "N-100000", "tenth-of-a-genome", "whole-genome"} {
		b.Run(name, func(b *testing.B) {
			pattern, hits := scanGenomes(b, dir, name)
			writeFile(b, dir, "pattern", pattern)
			metered(b, func() (cpu, peak float64) {
				var got strings.Builder
				if cpu, peak = fed(b, dir, nil, &got, "count", "i.gidx", "-f", "pattern"); got.String() != fmt.Sprintf("1\t%d\n", hits) {
					b.Fatalf("counted %q, want %d", got.String(), hits)
				}
				return cpu, peak
			})
			b.ReportMetric(float64(hits), "hits")
		})
	}
}

// scanGenomes returns a pattern by its name, and its hits in a plain scan.
func scanGenomes(b *testing.B, dir, name string) (pattern string, hits int) {
	length, _ := strconv.Atoi(strings.TrimPrefix(name, "N-"))
	pattern = strings.Repeat("N", length)
	for line := range strings.Lines(mustRun(b, dir, "gidx-pipe", "extract", "i.gidx", "--line-width", "0")) {
		if line[0] == '>' {
			continue
		}
		genome := strings.ToUpper(strings.TrimSpace(line))
		if pattern == "" {
			if pattern = genome; name != "whole-genome" {
				pattern = genome[:len(genome)/10]
			}
		}
		for at := strings.Index(genome, pattern); at >= 0; at = strings.Index(genome, pattern) {
			hits, genome = hits+1, genome[at+1:]
		}
	}
	return strings.Clone(pattern), hits
}
