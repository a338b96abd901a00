package main

import (
	"fmt"
	"math"

	"github.com/dustin/go-humanize/english"

	"github.com/gidx-pipe/gidx/internal/cli/compare"
)

var searchPart = &part{
	name: "search", title: "Size, exact search and extraction",
	measure: (*trial).measureQueries,
	tables:  results.searchTables,
	targets: []target{
		{"Size, over the r-index's", every, atMost, 1.4, ratio(sizeBytes, gidx, rIndex)},
		{"Locate, every m, times as fast as the r-index", large, atLeast, 5, speedup(locate, gidx, 8, 32, 128, 1024)},
		{"Locate, every m, times as fast as the r-index", []string{logs, viruses}, atLeast, 3, speedup(locate, gidx, 8, 32, 128, 1024)},
		{"Count, every m, times as fast as the r-index", every, atLeast, 1, speedup(count, gidx, 8, 32, 128, 1024)},
		{"Count, m = 128 and 1024, times as fast as the r-index", []string{genomes, history, logs, viruses}, atLeast, 3, speedup(count, gidx, 128, 1024)},
		{"Extract 100 bytes, µs", repetitive, atMost, 1.5, scaled(extractMicros, 1)},
		{"Extract all, speed over that of `zstd -d`", repetitive, atLeast, 0.5, ratio(extractAllSeconds, zstdTool, gidx)},
		{"`compact`: size, over Theorem 1's bound", every, atMost, 1.25, func(r *result, _ results) float64 {
			return r.figure(sizeBytes, compact) / r.figure(boundBytes, compact)
		}},
		{"`compact`, smallest: size, over the r-index's", repetitive, atMost, 0.65, ratio(sizeBytes, smallest, rIndex)},
		{"`compact`: locate, m = 8 and 32, time over the r-index's", repetitive, atMost, 6, func(r *result, all results) float64 {
			return 1 / speedup(locate, compact, 8, 32)(r, all)
		}},
	},
}

// speedup is the least, over the lengths, of the r-index's time over who's.
func speedup(op operation, who string, lengths ...int) func(*result, results) float64 {
	return leastRatio(search, op, rIndex, who, lengths)
}

// leastRatio is the least, over the lengths, of a peer's time over who's. Name gives
// the name of each figure.
func leastRatio(name func(operation, int) string, op operation, peer, who string, lengths []int) func(*result, results) float64 {
	return func(r *result, _ results) float64 {
		least := math.Inf(1)
		for _, length := range lengths {
			least = min(least, r.ratio(name(op, length), peer, who))
		}
		return least
	}
}

func (all results) searchTables() string {
	return "Query times are in µs per pattern, for each pattern length m from the shortest to the longest.\n\n" + all.indexTable() + all.rIndexWins() +
		"\nWhole processes, in milliseconds:\n\n" + all.processTable()
}

func (all results) indexTable() string {
	rows := [][]string{{"Collection", "Index", "Size MB", "Locate", "Count", "Extract 100 B"}}
	for _, r := range all {
		name := literal(r.Name)
		for _, who := range contenders {
			if math.IsNaN(r.figure(sizeBytes, who)) {
				continue
			}
			times := func(op operation) string {
				return r.byLength(func(length int) float64 { return r.figure(search(op, length), who) })
			}
			rows = append(rows, []string{
				name, who, cell(r.figure(sizeBytes, who) / 1e6),
				times(locate), times(count), cell(r.figure(extractMicros, who)),
			})
			name = ""
		}
	}
	return table(2, rows)
}

// rIndexWins says in words where the r-index beats the layout fast.
func (all results) rIndexWins() string {
	var lines string
	for _, r := range all {
		var wins []string
		if r.ratio(sizeBytes, rIndex, gidx) < 1 {
			wins = append(wins, "is smaller")
		}
		if r.ratio(buildSeconds, rIndex, gidx) < 1 {
			wins = append(wins, "builds faster")
		}
		if r.ratio(peakBytes, rIndex, gidx) < 1 {
			wins = append(wins, "builds in less memory")
		}
		for _, op := range []operation{count, locate} {
			for _, length := range r.Lengths {
				if r.ratio(search(op, length), rIndex, gidx) < 1 {
					wins = append(wins, fmt.Sprintf("%ss faster for m = %d", op, length))
				}
			}
		}
		if len(wins) > 0 {
			lines += fmt.Sprintf("- On %s it %s.\n", literal(r.Name), english.WordSeries(wins, "and"))
		}
	}
	if lines == "" {
		return ""
	}
	return "\nWhere the r-index wins:\n\n" + lines
}

func (all results) processTable() string {
	rows := [][]string{{"Collection", "Count one pattern: gidx", "`ri-count`", "`rg`", "Extract all: gidx", "`zstd -d`"}}
	for _, r := range all {
		ms := func(what, who string) string { return cell(1e3 * r.figure(what, who)) }
		rows = append(rows, []string{
			literal(r.Name), ms(openCountSeconds, gidx), ms(openCountSeconds, rIndex), ms(openCountSeconds, rgTool),
			ms(extractAllSeconds, gidx), ms(extractAllSeconds, zstdTool),
		})
	}
	return table(1, rows)
}

// picture plots size against the time to locate, for each collection.
func (all results) picture() string {
	var plots []compare.Plot
	for _, r := range all {
		p := compare.Plot{Title: r.Name, XLabel: "size, MB", YLabel: fmt.Sprintf("locate µs, m = %d", r.Typical)}
		for _, who := range contenders {
			p.Points = append(p.Points, compare.Point{
				Label: who, Hollow: who == rIndex || who == suffixArray,
				X: r.figure(sizeBytes, who) / 1e6, Y: r.figure(search(locate, r.Typical), who),
			})
		}
		plots = append(plots, p)
	}
	return compare.SVG(plots...)
}
