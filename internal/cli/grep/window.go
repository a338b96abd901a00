package grep

import (
	"bytes"
	"context"
	"slices"
)

// A window's reach starts near the length of a line, since extraction costs by
// the byte, and doubles while reading goes on in one direction.
const (
	minReach = 128
	maxReach = 64 << 10
)

// A Text is a document.
type Text interface {
	// Extract fills dst with the bytes from offset on.
	Extract(dst []byte, offset int64) error
	// Line returns the number, from 1, of the line at offset, without reading up to it.
	Line(offset int64) (int64, error)
}

// A window keeps the part of a text that was read last. After an error, which
// it keeps, every search ends at once.
type window struct {
	ctx    context.Context
	text   Text
	length int64
	start  int64
	buf    []byte
	err    error
}

func (w *window) end() int64 { return w.start + int64(len(w.buf)) }

func (w *window) load(from, to int64) {
	from, to = max(from, 0), min(to, w.length)
	w.start, w.buf = from, slices.Grow(w.buf[:0], int(to-from))[:to-from]
	if w.err == nil {
		w.err = w.ctx.Err()
	}
	if w.err == nil {
		w.err = w.text.Extract(w.buf, from)
	}
}

func (w *window) reach(adjacent bool) int64 {
	if adjacent {
		return int64(min(max(2*len(w.buf), minReach), maxReach))
	}
	return minReach
}

// from returns one or more bytes that start at offset, which is below the length.
func (w *window) from(offset int64) []byte {
	if offset < w.start || offset >= w.end() {
		w.load(offset, offset+w.reach(offset == w.end()))
	}
	return w.buf[offset-w.start:]
}

// before returns one or more bytes that end at offset, which is above 0.
func (w *window) before(offset int64) []byte {
	if offset <= w.start || offset > w.end() {
		w.load(offset-w.reach(offset == w.start), offset+minReach) // the rest of the line comes next
	}
	return w.buf[:offset-w.start]
}

// lineStart returns where the line that holds offset starts.
func (w *window) lineStart(offset int64) int64 {
	for offset > 0 && w.err == nil {
		b := w.before(offset)
		offset -= int64(len(b))
		if i := bytes.LastIndexByte(b, '\n'); i >= 0 {
			return offset + int64(i) + 1
		}
	}
	return 0
}

// lineEnd returns where the next line feed is, or else the text's length.
func (w *window) lineEnd(offset int64) int64 {
	for offset < w.length && w.err == nil {
		b := w.from(offset)
		if i := bytes.IndexByte(b, '\n'); i >= 0 {
			return offset + int64(i)
		}
		offset += int64(len(b))
	}
	return w.length
}

// lineNumber returns the number of the line at offset, given that of the line
// at an earlier one.
func (w *window) lineNumber(offset, earlier, number int64) int64 {
	if w.err != nil || offset == earlier {
		return number
	}
	if w.start <= earlier && offset <= w.end() {
		return number + int64(bytes.Count(w.buf[earlier-w.start:offset-w.start], []byte{'\n'}))
	}
	number, w.err = w.text.Line(offset)
	return number
}
