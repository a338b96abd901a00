package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/cli/compare"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

var contenders = []string{gidx, compact, smallest, rIndex, suffixArray}

// markdown is the whole report: a section for each part that has been run.
func (all results) markdown() string {
	var sections strings.Builder
	tally := map[string]int{}
	for _, p := range parts {
		targets := all.targetTable(p.targets, tally)
		measured := slices.DeleteFunc(slices.Clone(all), func(r *result) bool { return r.Phases[p.name] == nil })
		if len(measured) == 0 {
			continue
		}
		sections.WriteString("### " + p.title + "\n\n" + targets)
		if p.tables != nil {
			sections.WriteString(p.tables(measured) + "\n")
		}
	}
	summary := fmt.Sprintf("Targets: %d met, %d missed, %d not measured. A row about several pattern lengths shows the worst.\n\n",
		tally[met], tally[missed], tally[notMeasured])
	return summary + sections.String() + "### Conditions\n\n" + all.conditions()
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

// timeTable has a row for each of some figures, with our milliseconds and those of some others.
func (all results) timeTable(collections, figures []string, others ...string) string {
	whose := append([]string{gidx}, others...)
	rows := [][]string{{"Collection", "Milliseconds"}}
	for _, who := range whose {
		rows[0] = append(rows[0], literal(who))
	}
	for _, name := range collections {
		for _, what := range figures {
			row := []string{name, what}
			for _, who := range whose {
				row = append(row, cell(1e3*all.named(name).figure(what, who)))
			}
			if row[2] != "-" {
				rows = append(rows, row)
			}
		}
	}
	return table(2, rows)
}

// literal keeps a name from being read as Markdown or HTML.
func literal(s string) string {
	return strings.NewReplacer("|", `\|`, "<", `\<`, "*", `\*`, "[", `\[`, "`", "\\`").Replace(safetext.Field(s))
}

func cell(figure float64) string {
	if math.IsNaN(figure) {
		return "-"
	}
	return compare.Number(figure)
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

// targetTable has a column for each collection that has one of the targets. It
// adds its verdicts to tally.
func (all results) targetTable(targets []target, tally map[string]int) string {
	if len(targets) == 0 {
		return ""
	}
	names := slices.DeleteFunc(slices.Clone(every), func(name string) bool {
		return !slices.ContainsFunc(targets, func(t target) bool { return slices.Contains(t.collections, name) })
	})
	rows := [][]string{append([]string{"Figure", "Target"}, names...)}
	for _, t := range targets {
		row := []string{t.text, fmt.Sprint(t.direction, " ", t.limit)}
		for _, name := range names {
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
	return table(2, rows) + "\n"
}

// conditions says each thing once, with the collections it holds for unless
// that is all of them.
func (all results) conditions() string {
	var order []string
	var loads []float64
	holds := map[string][]string{}
	for _, r := range all {
		for _, fact := range r.facts() {
			if holds[fact] == nil {
				order = append(order, fact)
			}
			holds[fact] = slices.Compact(append(holds[fact], r.Name))
		}
		for _, p := range r.phases() {
			if load, err := strconv.ParseFloat(p.Load, 64); err == nil {
				loads = append(loads, load)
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
		fmt.Fprintf(&b, "- The load average before a part was between %.2f and %.2f.\n", slices.Min(loads), slices.Max(loads))
	}
	return b.String()
}

func (r *result) facts() (facts []string) {
	allRight := true
	for _, p := range r.phases() {
		facts = append(facts, "Measured on "+p.Date+": "+p.Machine, p.Method)
		facts = append(facts, p.Notes...)
		for _, text := range p.Disagreements {
			facts = append(facts, "WRONG ANSWER: "+text)
			allRight = false
		}
	}
	if allRight {
		facts = append(facts, "Every answer that was checked is right")
	}
	return facts
}
