package grep

import (
	"bytes"
	"io"
	"strconv"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// GNU grep's default colours.
const (
	colorName      = "35"
	colorNumber    = "32"
	colorSeparator = "36"
	colorMatch     = "01;31"
)

const flushSize = 64 << 10

// A format puts rows together in a buffer.
type format struct {
	Options
	out     io.Writer
	buf     bytes.Buffer
	escaper *safetext.Writer // to buf
	name    string           // as it is printed
	text    []byte           // a JSON row's so far
}

func newFormat(out io.Writer, options Options) *format {
	f := &format{Options: options, out: out}
	f.Color = f.Color && !f.JSON
	f.escaper = safetext.NewWriter(&f.buf)
	return f
}

// summary adds a row for a whole document: its name, and for Counts its number
// of selected lines.
func (f *format) summary(lines int64) {
	switch {
	case f.JSON && f.Report == Counts:
		f.buf.WriteString(f.name + `,"count":` + strconv.FormatInt(lines, 10) + "}")
	case f.JSON:
		f.buf.WriteString(f.name + "}")
	case f.Report == Counts:
		f.prefix(":")
		f.integer(lines)
	default:
		f.colored(colorName, f.name)
	}
	f.buf.WriteByte('\n')
}

// prefix adds the document's name and a mark, unless names are left out.
func (f *format) prefix(mark string) {
	if !f.NoNames {
		f.colored(colorName, f.name)
		f.colored(colorSeparator, mark)
	}
}

func (f *format) separator() {
	if f.Separate && !f.JSON {
		f.colored(colorSeparator, "--")
		f.buf.WriteByte('\n')
	}
}

// startRow adds what precedes the text of a line from an offset on.
func (f *format) startRow(line query.Line, offset int64) {
	if f.JSON {
		f.buf.WriteString(f.name)
		f.buf.WriteString(`,"line":`)
		f.integer(line.Number)
		f.buf.WriteString(`,"start":`)
		f.integer(offset)
		f.buf.WriteString(`,"match":` + strconv.FormatBool(line.Selected) + ",")
		return
	}
	mark := "-"
	if line.Selected {
		mark = ":"
	}
	f.prefix(mark)
	f.startColor(colorNumber)
	f.integer(line.Number)
	f.endColor()
	f.colored(colorSeparator, mark)
}

// Write adds to the text of the current row.
func (f *format) Write(b []byte) (int, error) {
	f.add(b)
	return len(b), f.spill()
}

func (f *format) add(b []byte) {
	switch {
	case f.JSON:
		f.text = append(f.text, b...)
	case f.Terminal:
		_, _ = f.escaper.Write(b) // a bytes.Buffer never fails
	default:
		f.buf.Write(b)
	}
}

var lineFeed = []byte{'\n'}

func (f *format) endRow() {
	if !f.JSON {
		f.add(lineFeed)
		return
	}
	f.buf.Write(safetext.AppendMember(f.buf.AvailableBuffer(), "text", f.text))
	f.buf.WriteString("}\n")
	f.text = f.text[:0]
}

func (f *format) integer(n int64) { f.buf.Write(strconv.AppendInt(f.buf.AvailableBuffer(), n, 10)) }

func (f *format) colored(color, s string) {
	f.startColor(color)
	f.buf.WriteString(s)
	f.endColor()
}

func (f *format) startColor(color string) {
	if f.Color {
		f.writeColor(color)
	}
}

func (f *format) endColor() { f.startColor("") }

func (f *format) writeColor(color string) {
	_ = f.escaper.Flush() // a bytes.Buffer never fails
	f.buf.WriteString("\x1b[" + color + "m\x1b[K")
}

// spill writes the buffer out if it is large. A row of JSON is written whole or
// not at all.
func (f *format) spill() error {
	if f.buf.Len() < flushSize || len(f.text) > 0 {
		return nil
	}
	return f.flush()
}

func (f *format) flush() error {
	_, err := f.buf.WriteTo(f.out)
	return err
}
