// Package grep prints the lines that a query selects, as grep -a -n -H does. Its
// memory does not follow the length of a line, except in JSON.
package grep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Report is what is printed of the selected lines.
type Report int

// The reports, and grep's flags for them.
const (
	Lines        Report = iota
	Matches             // -o
	Counts              // -c
	Names               // -l
	MissingNames        // -L
	Nothing             // -q
)

// ErrLongLine is the error of a text that is longer than the options allow.
var ErrLongLine = errors.New("the text is too long for a row")

// Options are grep's.
type Options struct {
	query.LineOptions
	Report Report
	// Separate prints -- between groups of lines that are not adjacent.
	Separate bool
	// NoNames leaves out the document's name before a line or a count, except in JSON.
	NoNames bool
	// Color highlights as grep does.
	Color bool
	// Terminal escapes what could drive one.
	Terminal bool
	// JSON prints an object for each row.
	JSON bool
	// MaxText, if positive, makes a longer line or match fail with [ErrLongLine].
	MaxText int64
	// Searched lists the documents that the index searches, in order. Only Counts
	// and MissingNames need it.
	Searched []int
	// Catalog, if it is set, labels the documents.
	Catalog *catalog.Catalog
}

// Run prints a report on the lines that q selects, and says whether there was any.
func Run(ctx context.Context, out io.Writer, index *query.Index, q *query.Query, options Options) (bool, error) {
	p := &printer{format: newFormat(out, options), catalog: options.Catalog}
	if p.catalog == nil {
		p.catalog = catalog.New(index)
	}
	var err error
	if options.Report == Lines || options.Report == Matches {
		err = p.lines(ctx, index, q)
	} else {
		err = p.documents(ctx, index, q)
	}
	if err != nil { // what is buffered may end within a line
		return false, err
	}
	return p.found, p.flush()
}

type printer struct {
	*format
	catalog *catalog.Catalog
	found   bool
}

// setDocument says which document the next rows are about.
func (p *printer) setDocument(document int) {
	if p.JSON {
		p.name = string(p.catalog.AppendJSON([]byte("{"), document))
	} else {
		p.name = safetext.Field(p.catalog.Label(document))
	}
}

// documents prints the reports that have a row for a whole document.
func (p *printer) documents(ctx context.Context, index *query.Index, q *query.Query) error {
	options := p.LineOptions
	if p.Report != Counts {
		options.Limit = 1
	}
	var searched []int // the documents still to come, if those without a line get a row
	if p.Report == Counts || p.Report == MissingNames {
		searched = p.Searched
	}
	summarize := func(document int, lines int64) error {
		p.setDocument(document)
		p.summary(lines)
		return cmp.Or(ctx.Err(), p.catalog.Err(), p.spill())
	}
	// passTo prints the rows of the documents before next, and drops next itself.
	passTo := func(next int) (err error) {
		for ; len(searched) > 0 && searched[0] <= next && err == nil; searched = searched[1:] {
			if searched[0] < next {
				err = summarize(searched[0], 0)
			}
		}
		return err
	}
	for d, err := range index.CountLines(ctx, q, options) {
		if err != nil {
			return err
		}
		p.found = true
		if p.Report == Nothing {
			return nil
		}
		if err = passTo(d.Document); err == nil && p.Report != MissingNames {
			err = summarize(d.Document, d.Hits)
		}
		if err != nil {
			return err
		}
	}
	return passTo(index.NumDocuments())
}

// lines prints lines, or the matches in them.
func (p *printer) lines(ctx context.Context, index *query.Index, q *query.Query) error {
	last := query.Line{Document: -1}
	for line, err := range index.Lines(ctx, q, p.LineOptions) {
		if err != nil {
			return err
		}
		if line.Document != last.Document {
			p.setDocument(line.Document)
		}
		if p.found && (line.Document != last.Document || line.Number != last.Number+1) {
			p.separator()
		}
		p.found, last = true, line
		if p.Report == Matches {
			err = p.matches(line)
		} else {
			err = p.line(line)
		}
		if err := cmp.Or(p.catalog.Err(), err, p.spill()); err != nil {
			return err
		}
	}
	return nil
}

// showsMatches reports whether grep looks for matches in a line. With -v it does
// so in the lines of context.
func (p *printer) showsMatches(line query.Line) bool { return line.Selected != p.Invert }

// checkSize fails if a row may not have so many bytes of a line.
func (p *printer) checkSize(line query.Line, size int64) error {
	if p.MaxText <= 0 || size <= p.MaxText {
		return nil
	}
	return fmt.Errorf("line %d of %q: %w, with %d bytes where the limit is %d", line.Number, p.catalog.Label(line.Document), ErrLongLine, size, p.MaxText)
}

func (p *printer) line(line query.Line) error {
	if err := p.checkSize(line, line.End-line.Start); err != nil {
		return err
	}
	p.startRow(line, line.Start)
	at := line.Start
	if p.Color && p.showsMatches(line) {
		for span, err := range line.Spans() {
			if err == nil {
				err = line.WriteText(p.format, at, span.Start)
			}
			if err == nil {
				err = p.match(line, span)
			}
			if err != nil {
				return err
			}
			at = span.End
		}
	}
	if err := line.WriteText(p.format, at, line.End); err != nil {
		return err
	}
	p.endRow()
	return nil
}

func (p *printer) matches(line query.Line) error {
	if !p.showsMatches(line) {
		return nil
	}
	for span, err := range line.Spans() {
		if err = cmp.Or(err, p.checkSize(line, span.End-span.Start)); err != nil {
			return err
		}
		p.startRow(line, span.Start)
		if err := p.match(line, span); err != nil {
			return err
		}
		p.endRow()
	}
	return nil
}

func (p *printer) match(line query.Line, span query.Span) error {
	p.startColor(colorMatch)
	err := line.WriteText(p.format, span.Start, span.End)
	p.endColor()
	return err
}
