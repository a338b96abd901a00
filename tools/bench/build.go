package main

import (
	"context"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

var buildPart = &part{
	name: "build", title: "Building",
	measure: (*trial).measureBuilds,
	tables:  results.buildTables,
	targets: []target{
		{"Times as fast as the r-index", large, atLeast, 20, ratio(buildSeconds, rIndex, gidx)},
		{"Times as fast as the r-index", []string{bacteria}, atLeast, 10, ratio(buildSeconds, rIndex, gidx)},
		{"Times as fast as the r-index", []string{services}, atLeast, 5, ratio(buildSeconds, rIndex, gidx)},
		{"Times as fast as the r-index", []string{viruses}, atLeast, 1.5, ratio(buildSeconds, rIndex, gidx)},
		{"Memory, over the r-index's", []string{genomes, history, bacteria}, atMost, 0.25, ratio(peakBytes, gidx, rIndex)},
		{"Memory, over the r-index's", []string{services}, atMost, 0.5, ratio(peakBytes, gidx, rIndex)},
		{"Memory, MB", []string{tenfold}, atMost, 600, scaled(peakBytes, 1e-6)},
		{"Time, over that of genomes", []string{tenfold}, atMost, 12, func(r *result, all results) float64 {
			return r.figure(buildSeconds, gidx) / all.named(genomes).figure(buildSeconds, gidx)
		}},
	},
}

func (t *trial) measureBuilds(ctx context.Context) error {
	t.phase.Method = "Runs of each build: " + t.builds.String()
	sides := []side{t.buildSide(gidx, func() (meter.Usage, error) { return t.build(ctx, variants[0]) })}
	earlier, isKept := t.kept(rIndexFile)
	if isKept && earlier.Elapsed > t.peerBuildLimit {
		t.recordBuild(rIndex, earlier.Usage)
		t.phase.notef("The r-index's build figures are those of %s", earlier.Date)
	} else if t.has("ri-build") {
		sides = append(sides, t.buildSide(rIndex, func() (meter.Usage, error) { return t.rebuild(ctx, rIndexFile, t.buildRIndex) }))
	}
	if err := t.interleave(ctx, t.builds, sides); err != nil {
		return err
	}
	if len(t.phase.Runs[buildSeconds][rIndex]) == 1 {
		t.phase.notef("The r-index was built only once")
	}

	// The other builds have no target, so ours run once, and the suffix array
	// keeps the figures of the run that made it.
	for _, v := range variants[1:] {
		if err := t.buildSide(v.who, func() (meter.Usage, error) { return t.build(ctx, v) }).run(); err != nil {
			return fmt.Errorf("%s: %w", v.who, err)
		}
	}
	if !t.suffixArrayFits() {
		return nil
	}
	usage, err := t.keep(ctx, suffixArrayFile, t.buildSuffixArray)
	t.recordBuild(suffixArray, usage)
	return err
}

func (t *trial) buildSide(who string, build func() (meter.Usage, error)) side {
	return side{who, func() error {
		usage, err := build()
		t.recordBuild(who, usage)
		return err
	}}
}

func (t *trial) recordBuild(who string, usage meter.Usage) {
	t.phase.add(buildSeconds, who, usage.Elapsed.Seconds())
	if usage.PeakBytes > 0 {
		t.phase.add(peakBytes, who, float64(usage.PeakBytes))
	}
}

func (all results) buildTables() string {
	rows := [][]string{append([]string{"Collection", "Documents", "Text MB"}, contenders...)}
	for _, r := range all {
		row := []string{literal(r.Name), humanize.Comma(int64(r.Documents)), cell(float64(r.TextBytes) / 1e6)}
		for _, who := range contenders {
			seconds := r.figure(buildSeconds, who)
			if math.IsNaN(seconds) {
				row = append(row, "-")
			} else {
				row = append(row, cell(seconds)+" / "+cell(r.figure(peakBytes, who)/1e6))
			}
		}
		rows = append(rows, row)
	}
	return "Each index has its build's seconds and peak MB.\n\n" + table(1, rows)
}
