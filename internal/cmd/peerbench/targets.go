package main

import (
	"math"
	"slices"
)

// A target is a limit on one figure, for some collections.
type target struct {
	text        string
	collections []string
	direction   direction
	limit       float64
	// figure is NaN if something that it needs was not measured.
	figure func(r *result, all results) float64
}

type direction string

const (
	atLeast direction = "≥"
	atMost  direction = "≤"
)

const genomes, tenfold, history, logs, viruses = "genomes", "genomes-10x", "history", "logs", "viruses"

var (
	repetitive = []string{genomes, history}
	large      = []string{genomes, tenfold, history}
	every      = []string{genomes, tenfold, history, logs, viruses}
)

// targets is what the project sets itself. A row about several pattern lengths
// shows the worst of them.
var targets = []target{
	{"Build, times as fast as the r-index", large, atLeast, 20, ratio(buildSeconds, rIndex, gidx)},
	{"Build, times as fast as the r-index", []string{viruses}, atLeast, 1.5, ratio(buildSeconds, rIndex, gidx)},
	{"Build memory, over the r-index's", repetitive, atMost, 0.25, ratio(peakBytes, gidx, rIndex)},
	{"Build memory, MB", []string{tenfold}, atMost, 600, scaled(peakBytes, 1e-6)},
	{"Build time, over that of genomes", []string{tenfold}, atMost, 12, func(r *result, all results) float64 {
		return r.figure(buildSeconds, gidx) / all.named(genomes).figure(buildSeconds, gidx)
	}},
	{"Size, over the r-index's", every, atMost, 1.4, ratio(sizeBytes, gidx, rIndex)},
	{"Locate, every m, times as fast", large, atLeast, 5, speedup(locate, gidx, 8, 32, 128, 1024)},
	{"Locate, every m, times as fast", []string{logs, viruses}, atLeast, 3, speedup(locate, gidx, 8, 32, 128, 1024)},
	{"Count, m = 8 and 32, times as fast", repetitive, atLeast, 1, speedup(count, gidx, 8, 32)},
	{"Count, m = 128 and 1024, times as fast", []string{genomes, history, logs, viruses}, atLeast, 3, speedup(count, gidx, 128, 1024)},
	{"Extract 100 bytes, µs", repetitive, atMost, 1.5, scaled(extractMicros, 1)},
	{"Extract all, speed over that of `zstd -d`", repetitive, atLeast, 0.5, ratio(extractAllSeconds, zstdTool, gidx)},
	{"Open and count as a process, ms", []string{tenfold}, atMost, 20, scaled(openCountSeconds, 1e3)},
	{"`compact`: size, over Theorem 1's bound", every, atMost, 1.25, func(r *result, _ results) float64 {
		return r.figure(sizeBytes, compact) / r.figure(boundBytes, compact)
	}},
	{"`compact`, smallest: size, over the r-index's", repetitive, atMost, 0.65, ratio(sizeBytes, smallest, rIndex)},
	{"`compact`: locate, m = 8 and 32, time over the r-index's", repetitive, atMost, 6, func(r *result, all results) float64 {
		return 1 / speedup(locate, compact, 8, 32)(r, all)
	}},
}

func ratio(what, who, to string) func(*result, results) float64 {
	return func(r *result, _ results) float64 { return r.ratio(what, who, to) }
}

func scaled(what string, factor float64) func(*result, results) float64 {
	return func(r *result, _ results) float64 { return factor * r.figure(what, gidx) }
}

// speedup is the least, over the lengths, of the r-index's time over who's.
func speedup(op operation, who string, lengths ...int) func(*result, results) float64 {
	return func(r *result, _ results) float64 {
		least := math.Inf(1)
		for _, length := range lengths {
			least = min(least, r.ratio(search(op, length), rIndex, who))
		}
		return least
	}
}

const met, missed, notMeasured = "met", "missed", "not measured"

// verdict is empty if the target is not for that collection.
func (t target) verdict(name string, all results) (verdict string, figure float64) {
	switch figure = t.figure(all.named(name), all); {
	case !slices.Contains(t.collections, name):
		return "", figure
	case math.IsNaN(figure):
		return notMeasured, figure
	case t.direction == atLeast && figure >= t.limit, t.direction == atMost && figure <= t.limit:
		return met, figure
	}
	return missed, figure
}
