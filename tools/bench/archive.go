package main

import (
	"context"
	"errors"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/stages/query"
)

const archived = "archive"

var archiveVariant = variant{archived, "archive.gidx", []string{"structures.use=archive"}}

// What the part measures. Its peer is zstd, or else the layout fast.
const (
	archiveBytes          = "archive_file_bytes"
	archiveBuildSeconds   = "archive_build_s"
	archiveCountSeconds   = "archive_count_s"
	archivePeakBytes      = "archive_count_peak_bytes"
	archiveExtractSeconds = "archive_extract_all_s"
	archiveLocateMicros   = "archive_locate_us"
)

var archivePart = &part{
	name: archived, title: "The `archive` layout",
	measure: (*trial).measureArchive,
	tables:  results.archiveTables,
	targets: []target{
		{"The whole file, over the `.zst` file", large, atMost, 1.15, ratio(archiveBytes, archived, zstdTool)},
		{"The whole file, over the `.zst` file", []string{bacteria, services, viruses, logs}, atMost, 1.5, ratio(archiveBytes, archived, zstdTool)},
		{"Count one pattern: times as fast as zstd and rg", repetitive, atLeast, 5, ratio(archiveCountSeconds, zstdTool, archived)},
		{"Count one pattern: times as fast as zstd and rg", []string{bacteria, services}, atLeast, 1, ratio(archiveCountSeconds, zstdTool, archived)},
		{"Locate: time, over that of `fast`", []string{genomes}, atMost, 500, ratio(archiveLocateMicros, archived, gidx)},
		{"Extract everything: times as fast as zstd", every, atLeast, 0.5, ratio(archiveExtractSeconds, zstdTool, archived)},
		{"Build: time, over that of `fast`", every, atMost, 1, ratio(archiveBuildSeconds, archived, gidx)},
	},
}

func (t *trial) measureArchive(ctx context.Context) error {
	var builds []side
	for _, v := range []variant{variants[0], archiveVariant} {
		builds = append(builds, side{v.who, func() error {
			usage, err := t.build(ctx, v)
			t.phase.add(archiveBuildSeconds, v.who, usage.Elapsed.Seconds())
			return err
		}})
	}
	if err := t.interleave(ctx, t.builds, builds); err != nil {
		return err
	}
	for who, path := range map[string]string{archived: t.file(archiveVariant.file), gidx: t.file(variants[0].file), zstdTool: t.packed()} {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		t.phase.add(archiveBytes, who, float64(info.Size()))
	}
	for _, measure := range []func(context.Context) error{t.checkArchive, t.countInArchive, t.extractArchive, t.locateInArchive} {
		if err := measure(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) checkArchive(ctx context.Context) (err error) {
	index, err := query.Open(t.file(archiveVariant.file))
	if err != nil {
		return err
	}
	for _, set := range t.sets {
		err = errors.Join(err, t.checkAnswers(ctx, index, archiveVariant, set))
	}
	return errors.Join(err, index.Close())
}

// countInArchive times whole processes. The peer's count is one of lines, so only
// ours is checked.
func (t *trial) countInArchive(ctx context.Context) error {
	set := t.typical()
	i, scannable := set.forScan()
	if !scannable {
		t.leaveOut("no pattern is one that rg can count")
		return nil
	}
	pattern := string(set.patterns[i])
	argv := []string{t.binary, "count", "--forward", "--literal", "--", t.file(archiveVariant.file), pattern}
	said, usage, err := output(ctx, argv...)
	if err != nil {
		return err
	}
	if want := strconv.FormatInt(set.expected[i].hits, 10); !strings.HasSuffix("\t"+said, "\t"+want+"\n") {
		t.phase.disagreef("a process of %s prints %q for pattern %d of m%d, which occurs %s times", archived, said, i+1, set.length, want)
	}
	t.phase.add(archivePeakBytes, archived, float64(usage.PeakBytes))
	peer := t.zstdSide(ctx, archiveCountSeconds, zstdTool, rgTool, "--no-config", "-F", "-a", "-c", "-e", pattern)
	return t.interleave(ctx, t.queries, append(peer, t.timed(ctx, archiveCountSeconds, archived, argv...)))
}

func (t *trial) extractArchive(ctx context.Context) error {
	return t.measureExtractAll(ctx, archiveExtractSeconds, archiveVariant)
}

// locateInArchive opens each layout afresh and makes a call for each pattern, so the
// time includes decoding, and building whatever the archive builds in memory.
func (t *trial) locateInArchive(ctx context.Context) error {
	set := t.typical()
	if set.total(false) > slowHits {
		return nil
	}
	var sides []side
	for _, v := range []variant{variants[0], archiveVariant} {
		sides = append(sides, side{v.who, func() error {
			index, err := query.Open(t.file(v.file), query.WithThreads(1))
			if err != nil {
				return err
			}
			var hits []query.Hit
			var total int64
			start := time.Now()
			for i := 0; i < len(set.patterns) && err == nil; i++ {
				hits, err = index.AppendHits(ctx, hits[:0], set.patterns[i])
				total += int64(len(hits))
			}
			t.phase.add(archiveLocateMicros, v.who, micros(time.Since(start))/float64(len(set.patterns)))
			if want := set.total(false); total != want && err == nil {
				t.phase.disagreef("%s finds %d hits of m%d a pattern at a time, not %d", v.who, total, set.length, want)
			}
			return errors.Join(err, index.Close())
		}})
	}
	return t.interleave(ctx, t.queries, sides)
}

func (all results) archiveTables() string {
	rows := [][]string{{"Collection", "MB: archive / zstd / fast", "Count ms: archive / zstd and rg", "Its peak MB",
		"Extract ms: archive / zstd", "Locate µs: archive / fast", "Build s: archive / fast"}}
	for _, r := range all {
		figures := func(what string, factor float64, whose ...string) string {
			var cells []string
			for _, who := range whose {
				cells = append(cells, cell(factor*r.figure(what, who)))
			}
			return strings.Join(cells, " / ")
		}
		rows = append(rows, []string{
			literal(r.Name),
			figures(archiveBytes, 1e-6, archived, zstdTool, gidx),
			figures(archiveCountSeconds, 1e3, archived, zstdTool),
			figures(archivePeakBytes, 1e-6, archived),
			figures(archiveExtractSeconds, 1e3, archived, zstdTool),
			figures(archiveLocateMicros, 1, archived, gidx),
			figures(archiveBuildSeconds, 1, archived, gidx),
		})
	}
	return "Counting and extracting are whole processes on all cores; the peer of a count is `zstd -dc | rg -F -c`. " +
		"Locating is the mean over the set of 32 bytes, in the library on one thread, with a call for each pattern " +
		"on an index that has just been opened.\n\n" + table(1, rows)
}
