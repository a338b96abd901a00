package compare

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// columns heads the cells of [Result.Figures].
var columns = []string{"n", "N", "height", "bytes", "archive", "build s", "peak MB", "first ms", "count µs", "locate µs", "extract µs"}

// Figures returns a cell for each column, with a dash for what was not measured.
func (r *Result) Figures() []string {
	cells := slices.Repeat([]string{"-"}, len(columns))
	if x := r.Index; x != nil {
		copy(cells, []string{humanize.Comma(x.Symbols), humanize.Comma(x.GrammarSize), humanize.Comma(x.Height), humanize.Comma(x.FileBytes)})
		if r.ArchiveBytes > 0 {
			cells[4] = humanize.Comma(r.ArchiveBytes)
		}
		cells[5] = Number(r.Build.Seconds)
		if r.Build.PeakBytes > 0 {
			cells[6] = Number(float64(r.Build.PeakBytes) / 1e6)
		}
	}
	if q := r.Queries; q != nil {
		copy(cells[7:], []string{Number(q.OpenCount / 1000), Number(q.Count), Number(q.Locate), Number(q.Extract100)})
	}
	return cells
}

// Table returns the report for a terminal. Labels come last, where a long one
// pushes nothing aside.
func (r *Report) Table() string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 0, ' ', tabwriter.AlignRight)
	row := func(number any, figures []string, status Status, label string) {
		_, _ = fmt.Fprintf(table, "%v\t  %s\t  %-7s  %s\n", number, strings.Join(figures, "\t  "), status, safetext.Field(label))
	}
	row("#", columns, "answers", "configuration")
	for _, result := range r.Results {
		row(result.Number, result.Figures(), result.Status, result.Label)
	}
	_ = table.Flush() // into memory
	b.WriteByte('\n')
	for _, result := range r.Results {
		for _, problem := range result.Problems {
			fmt.Fprintf(&b, "#%d %s: %s\n", result.Number, result.Status, strings.ReplaceAll(safetext.Message(problem), "\n", "\n    "))
		}
	}
	if r.OK { // otherwise it is the command's error
		b.WriteString(r.Verdict() + "\n")
	}
	for _, note := range r.Notes() {
		b.WriteString(safetext.Message(note) + "\n")
	}
	return b.String()
}
