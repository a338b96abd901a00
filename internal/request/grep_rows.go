package request

// In Text these rows are those of grep -a -n -H, and a line is written in memory that
// does not follow its length.

import (
	"io"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A LineRow gives a line, or one match in it.
type LineRow struct {
	Line query.Line
	// Part is the whole line, or the match.
	Part query.Span

	text lineText
	// These say what is highlighted: all of Part, or the matches in it.
	isMatch, hasMatches bool
}

// Len implements [Rows].
func (*LineRow) Len() int { return 1 }

func (r *LineRow) encode(e *Encoder, _ int) error {
	if e.style.Format == Text {
		return r.encodeAsGrep(e)
	}
	e.scratch = e.scratch[:0]
	if e.style.Format != columnNames {
		if err := r.text.WriteText(scratchWriter{e}, r.Part.Start, r.Part.End); err != nil {
			return err
		}
	}
	e.document(r.Line.Document)
	e.number("line", r.Line.Number)
	e.number("start", r.Part.Start)
	e.truth("match", r.Line.Selected)
	e.longText("text", e.scratch)
	e.endRow()
	return nil
}

var lineFeed = []byte{'\n'}

func (r *LineRow) encodeAsGrep(e *Encoder) error {
	mark := "-"
	if r.Line.Selected {
		mark = ":"
	}
	e.grepPrefix(r.Line.Document, mark)
	if !e.style.NoNumbers {
		e.setColor(colorNumber)
		e.buf = appendDecimal(e.buf, r.Line.Number)
		e.setColor(colorNone)
		e.grepMark(mark)
	}
	if err := e.names.Err(); err != nil { // a long line could not be taken back
		return err
	}
	w := e.lineWriter()
	if err := r.writeText(e, w); err != nil {
		return err
	}
	_, err := w.Write(lineFeed)
	return err
}

func (r *LineRow) writeText(e *Encoder, w io.Writer) error {
	if r.isMatch {
		return r.writeMatch(e, w, r.Part)
	}
	at := r.Part.Start
	if e.style.Color && r.hasMatches {
		for span, err := range r.text.Spans() {
			if err == nil {
				err = r.text.WriteText(w, at, span.Start)
			}
			if err == nil {
				err = r.writeMatch(e, w, span)
			}
			if err != nil {
				return err
			}
			at = span.End
		}
	}
	return r.text.WriteText(w, at, r.Part.End)
}

func (r *LineRow) writeMatch(e *Encoder, w io.Writer, match query.Span) error {
	e.setColor(colorMatch)
	err := r.text.WriteText(w, match.Start, match.End)
	e.setColor(colorNone)
	return err
}

// A GapRow stands between lines that are not adjacent. Only Text shows it.
type GapRow struct{}

// Len implements [Rows].
func (GapRow) Len() int { return 1 }

func (GapRow) encode(e *Encoder, _ int) error {
	if e.style.Format == Text {
		e.grepMark("--")
		e.endRow()
	}
	return nil
}

// A SummaryRow names a document, and for [GrepCounts] gives its number of selected lines.
type SummaryRow struct {
	Document int
	Lines    int64
	counted  bool
}

// Len implements [Rows].
func (*SummaryRow) Len() int { return 1 }

func (r *SummaryRow) encode(e *Encoder, _ int) error {
	switch {
	case e.style.Format != Text:
		e.document(r.Document)
		if r.counted {
			e.number("count", r.Lines)
		}
	case r.counted:
		e.grepPrefix(r.Document, ":")
		e.buf = appendDecimal(e.buf, r.Lines)
	default:
		e.grepName(r.Document)
	}
	e.endRow()
	return nil
}

// grepPrefix adds a document's name and a mark, unless names are left out.
func (e *Encoder) grepPrefix(document int, mark string) {
	if !e.style.NoNames {
		e.grepName(document)
		e.grepMark(mark)
	}
}

func (e *Encoder) grepName(document int) {
	e.setColor(colorName)
	e.buf = append(e.buf, e.nameOf(document)...)
	e.setColor(colorNone)
}

func (e *Encoder) grepMark(mark string) {
	e.setColor(colorMark)
	e.buf = append(e.buf, mark...)
	e.setColor(colorNone)
}

// GNU grep's default colours.
const (
	colorNone   = ""
	colorName   = "35"
	colorNumber = "32"
	colorMark   = "36"
	colorMatch  = "01;31"
)

// setColor is apart from addColor so that its test is inlined.
func (e *Encoder) setColor(color string) {
	if e.style.Color {
		e.addColor(color)
	}
}

func (e *Encoder) addColor(color string) {
	if e.escaper != nil {
		_ = e.escaper.Flush() // the Encoder keeps the error
	}
	e.buf = append(append(append(e.buf, "\x1b["...), color...), "m\x1b[K"...)
}

// lineWriter returns what takes the text of a line.
func (e *Encoder) lineWriter() io.Writer {
	if !e.style.Terminal {
		return spillingWriter{e}
	}
	if e.escaper == nil {
		e.escaper = safetext.NewWriter(spillingWriter{e})
	}
	return e.escaper
}

// A spillingWriter adds bytes to the current row, and passes the buffer on when it is full.
type spillingWriter struct{ e *Encoder }

func (w spillingWriter) Write(p []byte) (int, error) {
	w.e.buf = append(w.e.buf, p...)
	return len(p), w.e.spill()
}

// A scratchWriter gathers a text in the Encoder's scratch buffer.
type scratchWriter struct{ e *Encoder }

func (w scratchWriter) Write(p []byte) (int, error) {
	w.e.scratch = append(w.e.scratch, p...)
	return len(p), nil
}
