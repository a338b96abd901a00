package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// plain is the index that a build with no options makes.
var plain = variant{"default", "plain.gidx", nil}

const (
	tarTool   = "tar"
	converted = "convert, then fast"

	plainBytes     = "Size, MB"
	restoreSeconds = "`extract --to`"
	rareCount      = "`count` of a rare string"
	rareGrep       = "`grep` of a rare string"
	archiveGrep    = "`grep -E -c`"
	shortExtract   = "`extract` of 100 bytes"
	manyCounts     = "`count` of 1,000 patterns"
	manyReads      = "`mem` of the reads"
	numberCount    = "`count --regex '[0-9]+'`, one thread"
)

var defaultsPart = &part{
	name: "defaults", title: "The default index",
	measure: (*trial).measureDefaults,
	tables: func(all results) string {
		return "Whole processes on all cores, unless a row says otherwise.\n\n" + all.timeTable(
			[]string{bacteria, services}, []string{rareCount, rareGrep, shortExtract, manyCounts, manyReads, numberCount}, zstdRg, converted, rgTool)
	},
	targets: []target{
		{"Its size, over the text's", every, atMost, 0.1, func(r *result, _ results) float64 { return r.figure(plainBytes, gidx) / float64(r.TextBytes) }},
		{"`extract --to`, speed over that of zstd and tar", []string{history, bacteria, services, logs}, atLeast, 0.5, ratio(restoreSeconds, tarTool, gidx)},
		{rareCount + ", times as fast as zstd and rg", []string{bacteria, services}, atLeast, 2, ratio(rareCount, zstdRg, gidx)},
		{rareGrep + ", the same", []string{bacteria, services}, atLeast, 2, ratio(rareGrep, zstdRg, gidx)},
		{archiveGrep + ", the same", []string{services}, atLeast, 1.5, setSpeedup(archiveGrep, zstdRg)},
		{shortExtract + ", time over that count's", []string{services}, atMost, 0.5, func(r *result, _ results) float64 {
			return r.figure(shortExtract, gidx) / r.figure(rareCount, gidx)
		}},
		{"Many patterns, time over `convert` and `fast`", []string{bacteria}, atMost, 1.1, func(r *result, _ results) float64 {
			return max(r.ratio(manyCounts, gidx, converted), r.ratio(manyReads, gidx, converted))
		}},
		{numberCount + ", times as fast as rg", []string{services}, atLeast, 2, ratio(numberCount, rgTool, gidx)},
	},
}

func (t *trial) measureDefaults(ctx context.Context) error {
	index, err := t.index(ctx, plain)
	if err != nil {
		return err
	}
	info, err := os.Stat(index)
	if err != nil {
		return err
	}
	t.phase.add(plainBytes, gidx, float64(info.Size()))
	steps := map[string][]func(context.Context, string) error{
		history:  {t.timeRestore},
		logs:     {t.timeRestore},
		bacteria: {t.timeRestore, t.timeRareString, t.timeManyPatterns},
		services: {t.timeRestore, t.timeRareString, t.timeLogSearches},
	}
	for _, step := range steps[t.name] {
		if err := step(ctx, index); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) timeRestore(ctx context.Context, index string) error {
	dir := t.file("restored")
	sides := append(t.zstdSide(ctx, restoreSeconds, tarTool, tarTool, "-x", "-C", dir), t.timed(ctx, restoreSeconds, gidx, t.binary, "extract", "--quiet", "--to", dir, "--", index))
	for i, s := range sides {
		sides[i].run = func() error { return errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o777), s.run()) }
	}
	return errors.Join(t.interleave(ctx, t.queries, sides), os.RemoveAll(dir))
}

// timeRareString takes the pattern with the fewest hits of those that rg can count. The answers of the
// layout are checked in the part archive.
func (t *trial) timeRareString(ctx context.Context, index string) error {
	set, rarest := t.typical(), -1
	for i := range set.patterns {
		if set.suitsScan(i) && (rarest < 0 || set.expected[i].hits < set.expected[rarest].hits) {
			rarest = i
		}
	}
	if rarest < 0 {
		t.leaveOut("no pattern is one that rg can count")
		return nil
	}
	pattern := string(set.patterns[rarest])
	sides := append(t.zstdSide(ctx, rareCount, zstdRg, rgTool, "--no-config", "-F", "-a", "-c", "-e", pattern), t.timed(ctx, rareCount, gidx, t.binary, "count", "--", index, pattern))
	sides = append(sides, t.timed(ctx, rareGrep, gidx, t.binary, "grep", "-F", "-e", pattern, "--", index))
	if t.name == services {
		rows, _, err := output(ctx, t.binary, "locate", "--", index, pattern)
		if err != nil {
			return err
		}
		hit := strings.Split(rows, "\t")
		sides = append(sides, t.timed(ctx, shortExtract, gidx, t.binary, "extract", "--offset", hit[1], "--length", "100", "--doc", hit[0], "--", index))
	}
	return t.interleave(ctx, t.queries, append(sides, t.zstdSide(ctx, rareGrep, zstdRg, rgTool, "--no-config", "-F", "-a", "-e", pattern)...))
}

func (t *trial) timeLogSearches(ctx context.Context, index string) error {
	expressions, err := t.readExpressions()
	for i := 0; i < len(expressions) && err == nil; i++ {
		what := numbered(archiveGrep, i)
		err = t.interleave(ctx, t.queries, append(t.zstdSide(ctx, what, zstdRg, rgTool, "--no-config", "-a", "-j1", "-c", "-e", expressions[i]),
			t.timed(ctx, what, gidx, t.binary, "grep", "-E", "-c", "-e", expressions[i], "--", index)))
	}
	if err != nil || !t.has(rgTool) {
		return err
	}
	ours, theirs := []string{t.binary, "count", "--threads=1", "--regex", "--", index, "[0-9]+"}, []string{rgTool, "--no-config", "-a", "-j1", "--count-matches", "[0-9]+", t.file(flatFile)}
	want, _, err := output(ctx, theirs...)
	if err == nil {
		err = t.compareRows(ctx, numberCount, rgTool, ours, func(cells []string) string { return cells[1] }, want, wholeRow)
	}
	return errors.Join(err, t.timeProcesses(ctx, numberCount, []process{{gidx, ours}, {rgTool, theirs}}))
}

func (t *trial) timeManyPatterns(ctx context.Context, index string) error {
	fast := t.file("converted.gidx")
	for what, argv := range map[string][]string{
		manyCounts: {"count", "-f", filepath.Join(t.data, "patterns", fmt.Sprint(t.name, ".m", t.typical().length))},
		manyReads:  {"mem", "--min-length=31", "-f", filepath.Join(t.data, readsFile)},
	} {
		if _, err := os.Stat(argv[len(argv)-1]); err != nil {
			t.leaveOut("the data folder has no reads")
			continue
		}
		argv = append([]string{t.binary}, argv...)
		err := t.interleave(ctx, t.queries, []side{t.timed(ctx, what, gidx, append(argv, index)...), {converted, func() error {
			first, err1 := execute(ctx, nil, t.binary, "convert", "--quiet", "--layout=fast", "-o", fast, index)
			second, err2 := execute(ctx, nil, append(argv, fast)...)
			t.phase.add(what, converted, (first.Elapsed + second.Elapsed).Seconds())
			return errors.Join(err1, err2, os.Remove(fast))
		}}})
		if err != nil {
			return err
		}
	}
	return nil
}
