package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/cli/plot"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

var contenders = []string{gidx, compact, smallest, rIndex, suffixArray}

func (all results) markdown() string {
	return "### Targets\n\n" + all.targetTable() +
		"\n### Indexes\n\nQuery times are in µs per pattern, for each pattern length m of the next table.\n\n" + all.indexTable() +
		"\n### Beside the r-index\n\nIts time over that of the default pipeline, which is faster where this is above 1.\n\n" + all.speedupTable() +
		"\n### Whole processes\n\nIn milliseconds.\n\n" + all.processTable() +
		"\n### Conditions\n\n" + all.conditions()
}

// table aligns the columns after the first few to the right.
func table(textColumns int, rows [][]string) string {
	var b strings.Builder
	for i, row := range rows {
		if b.WriteString("| " + strings.Join(row, " | ") + " |\n"); i == 0 {
			b.WriteString("|" + strings.Repeat("---|", textColumns) + strings.Repeat("--:|", len(row)-textColumns) + "\n")
		}
	}
	return b.String()
}

// literal keeps a name from being read as Markdown or HTML.
func literal(s string) string {
	return strings.NewReplacer("|", `\|`, "<", `\<`, "*", `\*`, "[", `\[`, "`", "\\`").Replace(safetext.Field(s))
}

func cell(figure float64) string {
	if math.IsNaN(figure) {
		return "-"
	}
	return plot.Number(figure)
}

// byLength is a cell with a figure for each pattern length.
func (r *result) byLength(figure func(length int) float64) string {
	var cells []string
	for _, length := range r.Lengths {
		cells = append(cells, cell(figure(length)))
	}
	if !slices.ContainsFunc(cells, func(c string) bool { return c != "-" }) {
		return "-"
	}
	return strings.Join(cells, " / ")
}

func (all results) targetTable() string {
	rows, tally := [][]string{append([]string{"Figure", "Target"}, every...)}, map[string]int{}
	for _, t := range targets {
		row := []string{t.text, fmt.Sprint(t.direction, " ", t.limit)}
		for _, name := range every {
			verdict, figure := t.verdict(name, all)
			switch tally[verdict]++; verdict {
			case met:
				verdict = cell(figure) + " met"
			case missed:
				verdict = "**" + cell(figure) + " missed**"
			}
			row = append(row, verdict)
		}
		rows = append(rows, row)
	}
	return fmt.Sprintf("%d met, %d missed, %d not measured. A row about several pattern lengths shows the worst.\n\n",
		tally[met], tally[missed], tally[notMeasured]) + table(2, rows)
}

func (all results) indexTable() string {
	rows := [][]string{{"Collection", "Index", "Build s", "Peak MB", "Size MB", "Locate", "Count", "Extract 100 B"}}
	for _, r := range all {
		name := literal(r.Name)
		for _, who := range contenders {
			if math.IsNaN(r.figure(buildSeconds, who)) {
				continue
			}
			times := func(op operation) string {
				return r.byLength(func(length int) float64 { return r.figure(search(op, length), who) })
			}
			rows = append(rows, []string{
				name, who, cell(r.figure(buildSeconds, who)), cell(r.figure(peakBytes, who) / 1e6), cell(r.figure(sizeBytes, who) / 1e6),
				times(locate), times(count), cell(r.figure(extractMicros, who)),
			})
			name = ""
		}
	}
	return table(2, rows)
}

func (all results) speedupTable() string {
	rows := [][]string{{"Collection", "Documents", "Text MB", "m", "Build", "Locate", "Count"}}
	for _, r := range all {
		ratios := func(op operation) string {
			return r.byLength(func(length int) float64 { return r.ratio(search(op, length), rIndex, gidx) })
		}
		rows = append(rows, []string{
			literal(r.Name), humanize.Comma(int64(r.Documents)), cell(float64(r.TextBytes) / 1e6),
			r.byLength(func(length int) float64 { return float64(length) }),
			cell(r.ratio(buildSeconds, rIndex, gidx)), ratios(locate), ratios(count),
		})
	}
	return table(1, rows)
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

// conditions says each thing once, with the collections it holds for unless
// that is all of them.
func (all results) conditions() string {
	var order, loads []string
	holds := map[string][]string{}
	for _, r := range all {
		for _, fact := range r.facts() {
			if holds[fact] == nil {
				order = append(order, fact)
			}
			holds[fact] = slices.Compact(append(holds[fact], r.Name))
		}
		if r.Builds != nil && r.Builds.Load != "" {
			loads = append(loads, r.Name+" "+r.Builds.Load)
			if r.Queries != nil {
				loads[len(loads)-1] += " and " + r.Queries.Load
			}
		}
	}
	var b strings.Builder
	for _, fact := range order {
		if len(holds[fact]) < len(all) {
			fact += " (" + strings.Join(holds[fact], ", ") + ")"
		}
		b.WriteString("- " + literal(fact) + ".\n")
	}
	if loads != nil {
		b.WriteString("- Load average before the builds and the queries: " + literal(strings.Join(loads, "; ")) + ".\n")
	}
	return b.String()
}

func (r *result) facts() (facts []string) {
	for _, p := range r.phases() {
		facts = append(facts, "Measured on "+p.Date+": "+p.Machine, p.Method)
		for _, reason := range p.LeftOut {
			facts = append(facts, "Left out: "+reason)
		}
		for _, text := range p.Disagreements {
			facts = append(facts, "WRONG ANSWER: "+text)
		}
	}
	if r.Builds != nil && len(r.Builds.Runs[buildSeconds][rIndex]) == 1 {
		facts = append(facts, "The r-index was built only once")
	}
	if r.Queries == nil {
		facts = append(facts, "Queries were not measured")
	} else if len(r.Queries.Disagreements) == 0 {
		facts = append(facts, "Every answer that was checked is right")
	}
	return facts
}

// picture plots size against the time to locate, for each collection.
func (all results) picture() string {
	var plots []plot.Plot
	for _, r := range all {
		p := plot.Plot{Title: r.Name, XLabel: "size, MB", YLabel: fmt.Sprintf("locate µs, m = %d", r.Typical)}
		for _, who := range contenders {
			p.Points = append(p.Points, plot.Point{
				Label: who, Hollow: who == rIndex || who == suffixArray,
				X: r.figure(sizeBytes, who) / 1e6, Y: r.figure(search(locate, r.Typical), who),
			})
		}
		plots = append(plots, p)
	}
	return plot.SVG(plots...)
}
