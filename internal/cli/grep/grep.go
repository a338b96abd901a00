// Package grep turns sorted hits into the output of grep -F -n -H -a. It reads
// only the lines that it prints, in pieces, so its time follows the hits and
// its memory does not follow the length of a line, except in JSON.
package grep

import (
	"context"
	"io"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// Options are grep's.
type Options struct {
	// Before and After are the lines of context.
	Before, After int64
	// Separate prints -- between groups of lines that are not adjacent.
	Separate bool
	// Max bounds the matching lines of each document, unless it is negative.
	Max int64
	// Count prints nothing but what Summary is given.
	Count bool
	// Color highlights as grep does.
	Color bool
	// Terminal escapes what could drive one.
	Terminal bool
	// JSON prints an object for each line.
	JSON bool
}

// A Printer prints the matching lines of one document after another.
type Printer struct {
	format
	window window

	lines   int64 // matching lines so far
	open    bool  // the last of them is printed up to cursor only
	lineEnd int64 // where it ends
	cursor  int64 // what precedes it is dealt with
	number  int64 // of the line at cursor
}

// New returns a Printer to out.
func New(ctx context.Context, out io.Writer, options Options) *Printer {
	options.Color = options.Color && !options.JSON
	p := &Printer{format: format{Options: options, out: out}, window: window{ctx: ctx}}
	p.escaper = safetext.NewWriter(&p.buf)
	return p
}

// Begin starts a document.
func (p *Printer) Begin(name string, text Text, length int64) {
	p.setName(name)
	w := &p.window
	w.text, w.length, w.start, w.buf = text, length, 0, w.buf[:0]
	p.lines, p.open, p.lineEnd, p.cursor, p.number = 0, false, -1, 0, 1
}

// Hit takes a match, which holds no line feed. Matches come by ascending
// start, and at one start the longest first.
func (p *Printer) Hit(start, length int64) error {
	if start > p.lineEnd {
		if p.lines == p.Max {
			return nil
		}
		if !p.Count {
			p.openLine(p.window.lineStart(start))
		}
		p.lines++
		p.lineEnd = p.window.lineEnd(start)
	}
	if p.Color && p.open && start >= p.cursor {
		p.copyTo(start)
		p.startColor(colorMatch)
		p.copyTo(start + length)
		p.endColor()
	}
	return p.failure()
}

// Satisfied reports whether no hit from offset on could change what is printed
// for this document.
func (p *Printer) Satisfied(offset int64) bool {
	return p.lines == p.Max && (offset > p.lineEnd || !p.Color)
}

// End finishes a document, and returns the number of its matching lines.
func (p *Printer) End() (int64, error) {
	p.closeLine(p.window.length)
	return p.lines, p.failure()
}

// Flush writes what is still buffered.
func (p *Printer) Flush() error {
	if p.window.err == nil {
		p.flush()
	}
	return p.failure()
}

func (p *Printer) failure() error {
	if p.window.err != nil {
		return p.window.err
	}
	return p.err
}

// openLine prints everything up to the text of the matching line at start.
func (p *Printer) openLine(start int64) {
	p.closeLine(start)
	first := start
	for n := p.Before; n > 0 && first > p.cursor; n-- {
		first = p.window.lineStart(first - 1)
	}
	if p.lines == 0 || first > p.cursor {
		p.separator()
	}
	p.number, p.cursor = p.window.lineNumber(first, p.cursor, p.number), first
	p.context(p.Before, start)
	p.startLine(p.number, start, true)
	p.open = true
}

// closeLine prints the rest of the open line, and its context before limit.
func (p *Printer) closeLine(limit int64) {
	if p.open {
		p.open = false
		p.finishLine(p.lineEnd)
		p.context(p.After, limit)
	}
}

func (p *Printer) context(lines, limit int64) {
	for ; lines > 0 && p.cursor < limit && p.failure() == nil; lines-- {
		p.startLine(p.number, p.cursor, false)
		p.finishLine(p.window.lineEnd(p.cursor))
	}
}

func (p *Printer) finishLine(end int64) {
	if p.copyTo(end); p.failure() == nil { // or a part would pass for the line
		p.endLine()
	}
	p.cursor++
	p.number++
}

func (p *Printer) copyTo(end int64) {
	for p.cursor < end && p.failure() == nil {
		b := p.window.from(p.cursor)
		if p.window.err != nil {
			return
		}
		b = b[:min(int64(len(b)), end-p.cursor)]
		p.text(b)
		p.cursor += int64(len(b))
	}
}
