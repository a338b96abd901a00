package structures_test

// This file works out the example of docs/architecture.md with the real stages,
// and fails unless the page shows the same arrays and the same figure.

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// exampleNames has the page's name for each symbol of the normal grammar.
const exampleNames = "abdlrABS"

// tableRow returns a row of a Markdown table, with n cells after its title.
func tableRow[T any](title string, n int, cell func(i int) T) string {
	row := "| " + title + " |"
	for i := range n {
		row += fmt.Sprint(" ", cell(i), " |")
	}
	return row + "\n"
}

func named(symbols ...uint32) string {
	var names []string
	for _, symbol := range symbols {
		names = append(names, exampleNames[symbol:symbol+1])
	}
	return strings.Join(names, " ")
}

func TestTheExampleOfTheArchitecture(t *testing.T) {
	sample := compressed(t, []byte("alabaralalabarda"))
	g, o := sortSample(t.Context(), sample)
	s := store(t.Context(), g, o, structures.Fast{}, structures.Scan{})
	reader, _ := s.mustOpen(t)
	rules := must(structures.RulesOf(t.Context(), reader))
	climber := must(rules.NewClimber())
	raw, points := sample.Grammar, structures.PointsOf(g, o)
	rows, columns := len(o.Rows), len(o.Columns)

	primaries := &structures.Primaries{Pattern: []byte("aba")}
	finder := must(reader.NewFinder())
	// The page has the whole rectangle, as compact gives it. Fast leaves out rows without a point.
	compact, _ := store(t.Context(), g, o, structures.Compact{}, structures.Scan{}).mustOpen(t)
	primaries.Cuts = must(must(compact.NewFinder()).Cuts(t.Context(), primaries.Pattern, nil))
	if len(primaries.Cuts) != 1 {
		t.Fatalf("the cuts are %v, and the page tells of one", primaries.Cuts)
	}
	cut := primaries.Cuts[0]
	var found structures.Found
	must(0, must(s.grid.Open(t.Context(), s.sections["grid"])).Report(t.Context(), []structures.Rectangle{cut.Rectangle}, &found))
	primaries.Columns, primaries.Ends = found.Columns, found.Ends
	places := climber.Places(nil, primaries)
	var hits []int64
	must(0, finder.Locate(t.Context(), primaries, func(batch []structures.Hit) bool {
		for _, hit := range batch {
			hits = append(hits, hit.Offset)
		}
		return true
	}))
	slices.Sort(hits)

	page := string(must(os.ReadFile("../../docs/architecture.md")))
	for _, want := range []string{
		fmt.Sprintf("RHS    %v\nEnds   %v\nStart  %v\n", raw.RHS, raw.Ends, raw.Start),
		fmt.Sprintf("Alphabet  %q\nRHS       %v\nEnds      %v\nRoots     %v\n", g.Alphabet, g.RHS, g.Ends, g.Roots),
		fmt.Sprintf("A → %s        B → %s        S → %s\n", named(g.Rule(5)...), named(g.Rule(6)...), named(g.Rule(7)...)),
		fmt.Sprintf("n = %d symbols, size N = %d and height %d", len(g.Ends), len(g.RHS), g.Height()),
		tableRow("`Rows`", rows, func(row int) string { return fmt.Sprintf("%d (%s)", o.Rows[row], named(o.Rows[row])) }),
		tableRow("Read backwards", rows, func(row int) string {
			text := samples.Expand(g, o.Rows[row])
			slices.Reverse(text)
			return string(text)
		}),
		tableRow("`Columns`", columns, func(column int) uint32 { return o.Columns[column] }),
		tableRow("Suffix", columns, func(column int) string { return named(suffixAt(g, o.Columns[column])...) }),
		fmt.Sprintf("RowOf    %v\nWeights  %v\n", points.RowOf, points.Weights),
		figure(g, o, points, cut.Rectangle),
		tableRow("Rule", rows, func(row int) []uint32 { return rules.Rule(nil, uint32(row)) }),
		tableRow("Length", rows, func(row int) int64 { return rules.Length(uint32(row)) }),
		tableRow("Occurrences", rows, func(row int) int64 { return climber.Occurrences(uint32(row)) }),
		tableRow("Uses, as rule+offset", rows, func(row int) string {
			var uses []string
			for _, use := range climber.Parents(nil, uint32(row)) {
				uses = append(uses, fmt.Sprintf("%d+%d", use.Symbol, use.Offset))
			}
			return cmp.Or(strings.Join(uses, " "), "none")
		}),
		fmt.Sprintf("`%s·%s` has rows %d to %d and column %d", primaries.Pattern[:cut.Left], primaries.Pattern[cut.Left:], cut.RowStart, cut.RowEnd-1, cut.ColumnStart),
		fmt.Sprintf("the place (symbol %d, offset %d)", places[0].Symbol, places[0].Offset),
		fmt.Sprintf("the count is %d", must(finder.Count(t.Context(), primaries))),
		fmt.Sprintf("the hits are %v", hits),
	} {
		if !strings.Contains(page, want) {
			t.Errorf("docs/architecture.md lacks\n%s", want)
		}
	}
}

// suffixAt returns the symbols from a position of RHS to the end of its rule.
func suffixAt(g *preprocess.Grammar, position uint32) []uint32 {
	rule := slices.IndexFunc(g.Ends, func(end uint32) bool { return end > position })
	return g.RHS[position:g.Ends[rule]]
}

// figure draws the grid, with brackets around the cells of a rectangle. Each
// column's expansion reads downwards.
func figure(g *preprocess.Grammar, o *order.Order, points *structures.Points, r structures.Rectangle) string {
	const margin, letters = 19, 5
	var lines []string
	addLine := func(label string, cell func(column uint32) string) {
		line := fmt.Sprintf("%*s ", margin, label)
		for column := range uint32(len(o.Columns)) {
			line += cell(column)
		}
		lines = append(lines, strings.TrimRight(line, " "))
	}
	addLine("", func(column uint32) string { return fmt.Sprintf(" %d ", column) })
	for row := range points.Rows {
		addLine(fmt.Sprintf("%s  %d", samples.Expand(g, o.Rows[row]), row), func(column uint32) string {
			mark := "·"
			if points.RowOf[column] == row {
				mark = "●"
			}
			if r.RowStart <= row && row < r.RowEnd && r.ColumnStart <= column && column < r.ColumnEnd {
				return "[" + mark + "]"
			}
			return " " + mark + " "
		})
	}
	for i := range letters + 1 {
		addLine("", func(column uint32) string {
			text := samples.Expand(g, suffixAt(g, o.Columns[column])...)
			switch {
			case i >= len(text):
				return "   "
			case i == letters:
				return " ⋮ "
			}
			return fmt.Sprintf(" %c ", text[i])
		})
	}
	return strings.Join(lines, "\n") + "\n"
}
