package grep

import (
	"bytes"
	"io"
	"strconv"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// GNU grep's default colours.
const (
	colorName      = "35"
	colorNumber    = "32"
	colorSeparator = "36"
	colorMatch     = "01;31"
)

const flushSize = 64 << 10

// A format spells out rows, and keeps the first error in writing them.
type format struct {
	Options
	out     io.Writer
	buf     bytes.Buffer
	escaper *safetext.Writer // to buf
	name    string           // as it is printed
	line    []byte           // a JSON row's text so far
	printed bool             // a group of lines
	err     error
}

func (f *format) setName(name string) {
	if f.JSON {
		f.name = string(safetext.AppendMember([]byte("{"), "document", name))
	} else {
		f.name = safetext.Field(name)
	}
}

// Summary prints a row for a whole document: its name, and with Count its
// number of matching lines.
func (p *Printer) Summary(name string, lines int64) error {
	p.setName(name)
	p.colored(colorName, p.name)
	switch {
	case p.JSON && p.Count:
		p.buf.WriteString(`,"count":` + strconv.FormatInt(lines, 10) + "}")
	case p.JSON:
		p.buf.WriteByte('}')
	case p.Count:
		p.colored(colorSeparator, ":")
		p.integer(lines)
	}
	p.buf.WriteByte('\n')
	p.spill()
	return p.failure()
}

func (f *format) separator() {
	if f.printed && f.Separate && !f.JSON {
		f.colored(colorSeparator, "--")
		f.buf.WriteByte('\n')
	}
	f.printed = true
}

func (f *format) startLine(number, offset int64, matches bool) {
	f.colored(colorName, f.name)
	if f.JSON {
		f.buf.WriteString(`,"line":`)
		f.integer(number)
		f.buf.WriteString(`,"start":`)
		f.integer(offset)
		f.buf.WriteString(`,"match":` + strconv.FormatBool(matches) + ",")
		return
	}
	mark := "-"
	if matches {
		mark = ":"
	}
	f.colored(colorSeparator, mark)
	f.startColor(colorNumber)
	f.integer(number)
	f.endColor()
	f.colored(colorSeparator, mark)
}

func (f *format) text(b []byte) {
	switch {
	case f.JSON:
		f.line = append(f.line, b...)
	case f.Terminal:
		_, _ = f.escaper.Write(b) // a bytes.Buffer never fails
	default:
		f.buf.Write(b)
	}
	f.spill()
}

func (f *format) endLine() {
	if !f.JSON {
		f.text([]byte{'\n'})
		return
	}
	f.buf.Write(safetext.AppendMember(f.buf.AvailableBuffer(), "text", f.line))
	f.buf.WriteString("}\n")
	f.line = f.line[:0]
	f.spill()
}

func (f *format) integer(n int64) { f.buf.Write(strconv.AppendInt(f.buf.AvailableBuffer(), n, 10)) }

func (f *format) colored(color, s string) {
	f.startColor(color)
	f.buf.WriteString(s)
	f.endColor()
}

func (f *format) startColor(color string) {
	if f.Color {
		_ = f.escaper.Flush() // a bytes.Buffer never fails
		f.buf.WriteString("\x1b[" + color + "m\x1b[K")
	}
}

func (f *format) endColor() { f.startColor("") }

func (f *format) spill() {
	if f.buf.Len() >= flushSize {
		f.flush()
	}
}

func (f *format) flush() {
	if f.err == nil {
		_, f.err = f.buf.WriteTo(f.out)
	}
	f.buf.Reset()
}
