package request

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match/regex"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A GrepReport is what is given of the selected lines.
type GrepReport string

// The reports, and grep's flags for them.
const (
	GrepLines        GrepReport = ""
	GrepMatches      GrepReport = "matches"       // -o
	GrepCounts       GrepReport = "counts"        // -c
	GrepNames        GrepReport = "names"         // -l
	GrepMissingNames GrepReport = "missing-names" // -L
	GrepNothing      GrepReport = "nothing"       // -q
)

// GrepOptions are grep's. A line is selected if any pattern matches it, and an empty
// pattern matches every line.
type GrepOptions struct {
	// A negative Limit selects no line, as grep -m 0 does.
	query.LineOptions
	Report GrepReport `json:"report,omitzero"`
	// Gaps asks for a [GapRow] between groups of lines that are not adjacent.
	Gaps bool `json:"gaps,omitzero"`
	// MaxText, if positive, makes a longer line or match fail with [ErrLongLine].
	MaxText int64 `json:"max_text,omitzero"`
}

// ErrLongLine is the error of a text that is longer than the options allow.
var ErrLongLine = errors.New("the text is too long for a row")

// A grep is the search for lines.
type grep struct {
	GrepOptions
	search *Search
}

func planGrep(_ context.Context, s *Search) (plan, error) {
	if slices.ContainsFunc(s.request.Patterns, func(p patterns.Pattern) bool { return slices.Contains(p.Text, '\n') }) {
		return plan{}, errors.New("a line holds no line feed: give each line as a pattern of its own, or use locate")
	}
	g := &grep{s.request.Grep, s}
	p := plan{compile: compileLines, undivided: true}
	switch g.Report {
	case GrepLines, GrepMatches:
		p.answer, p.blank = g.lines, func() Rows { return new(LineRow) }
	case GrepCounts, GrepNames, GrepMissingNames, GrepNothing:
		p.answer, p.blank = g.documents, func() Rows { return &SummaryRow{counted: g.Report == GrepCounts} }
	default:
		return plan{}, fmt.Errorf("unknown report of grep %.60q", g.Report)
	}
	if g.isHopeless() {
		p.answer = g.nothing
	}
	return p, nil
}

// compileLines allows empty patterns. Only an expression may be empty, so beside an
// empty string all strings become expressions.
func compileLines(texts [][]byte, mode query.Mode) (*query.Query, error) {
	mode.NucleotideStrands, mode.Oligos, mode.SkipGaps = false, false, false
	if mode.Basic && !slices.ContainsFunc(texts, func(text []byte) bool { return !regex.IsString(text) }) {
		mode.Regex, mode.Basic = false, false // which is faster
	}
	if !mode.Regex && slices.ContainsFunc(texts, func(text []byte) bool { return len(text) == 0 }) {
		mode.Regex = true
		for i, text := range texts {
			texts[i] = []byte(regexp.QuoteMeta(string(text)))
		}
	}
	return query.Compile(texts, mode)
}

// isHopeless reports whether GNU grep sees, without reading, that no line can be selected.
func (g *grep) isHopeless() bool {
	list, mode := g.search.request.Patterns, g.search.request.Mode
	switch {
	case g.Limit < 0:
		return true
	case len(list) == 0:
		return !g.Invert
	}
	onlyEmpty := !slices.ContainsFunc(list, func(p patterns.Pattern) bool { return len(p.Text) > 0 })
	return onlyEmpty && g.Invert && !mode.Word && !mode.Line
}

// nothing answers a hopeless search. Like GNU grep, it gives no counts of 0.
func (g *grep) nothing(_ context.Context, j *job) error {
	if g.Report == GrepMissingNames {
		for _, document := range g.search.Documents() {
			if err := j.yield(&SummaryRow{Document: document}); err != nil {
				return err
			}
		}
	}
	return nil
}

// documents answers the reports that have a row for a whole document.
func (g *grep) documents(ctx context.Context, j *job) error {
	options := g.LineOptions
	if g.Report != GrepCounts {
		options.Limit = 1
	}
	var rest []int // the documents still to come, if those without a line get a row
	if g.Report == GrepCounts || g.Report == GrepMissingNames {
		rest = g.search.Documents()
	}
	row := &SummaryRow{counted: g.Report == GrepCounts}
	summarize := func(document int, lines int64) error {
		row.Document, row.Lines = document, lines
		return cmp.Or(j.yield(row), ctx.Err())
	}
	// passTo gives the rows of the documents before next, and drops next itself.
	passTo := func(next int) (err error) {
		for ; len(rest) > 0 && rest[0] <= next && err == nil; rest = rest[1:] {
			if rest[0] < next {
				err = summarize(rest[0], 0)
			}
		}
		return err
	}
	for d, err := range j.CountLines(ctx, j.query, options) {
		if err != nil {
			return err
		}
		j.found = true
		if g.Report == GrepNothing {
			return nil
		}
		if err = passTo(d.Document); err == nil && g.Report != GrepMissingNames {
			err = summarize(d.Document, d.Hits)
		}
		if err != nil {
			return err
		}
	}
	return passTo(j.index.NumDocuments())
}

// lines answers with lines, or with the matches in them.
func (g *grep) lines(ctx context.Context, j *job) error {
	row := new(LineRow)
	if workers := g.search.Workers; workers != nil {
		parts := LineParts{Whole: g.Report == GrepLines, Matches: g.Report == GrepMatches || g.search.colored}
		var copied LineCopy
		var err error
		row.text = &copied
		for copied, err = range workers.CopyLines(ctx, j.query, g.LineOptions, parts) {
			if err == nil {
				err = g.line(j, row, copied.Line)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	row.text = &row.Line
	for line, err := range j.index.Lines(ctx, j.query, g.LineOptions) {
		if err == nil {
			err = g.line(j, row, line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// line gives the rows of a line. Row has the one before.
func (g *grep) line(j *job, row *LineRow, line query.Line) error {
	if g.Gaps && j.found && (line.Document != row.Line.Document || line.Number != row.Line.Number+1) {
		if err := j.yield(GapRow{}); err != nil {
			return err
		}
	}
	j.found, row.Line = true, line
	// With -v, grep looks for matches in the lines of context.
	switch hasMatches := line.Selected != g.Invert; {
	case g.Report == GrepLines:
		row.hasMatches = hasMatches
		return g.give(j, row, query.Span{Start: line.Start, End: line.End})
	case hasMatches:
		return g.matches(j, row)
	}
	return nil
}

func (g *grep) matches(j *job, row *LineRow) error {
	row.isMatch = true
	for span, err := range row.text.Spans() {
		if err == nil {
			err = g.give(j, row, span)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// give passes on the row with a part of its line, unless that is too long.
func (g *grep) give(j *job, row *LineRow, part query.Span) error {
	if size := part.End - part.Start; g.MaxText > 0 && size > g.MaxText {
		label := g.search.index.Catalog().Label(row.Line.Document)
		return fmt.Errorf("line %d of %q: %w, with %d bytes where the limit is %d", row.Line.Number, label, ErrLongLine, size, g.MaxText)
	}
	row.Part = part
	return j.yield(row)
}
