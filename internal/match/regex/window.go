package regex

import (
	"bytes"
	"context"
	"slices"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/match"
)

// A window's reach starts near the length of a line, since extraction costs by
// the byte, and doubles while reading goes on in one direction.
const (
	minReach = 128
	maxReach = 64 << 10
)

// A Window keeps the part of a document that was read last. After an error,
// which it keeps, every search in it ends at once.
type Window struct {
	ctx      context.Context
	document *Document
	// complement is set if the window shows the opposite strand.
	complement *[256]byte
	start      int64
	buf        []byte
	err        error
}

// Err returns the first error in reading.
func (w *Window) Err() error { return w.err }

func (w *Window) end() int64 { return w.start + int64(len(w.buf)) }

// load makes the window show a range, of which it keeps what it already has.
func (w *Window) load(from, to int64) {
	from, to = max(from, 0), min(to, w.document.Length)
	old, oldStart := w.buf, w.start
	keptFrom, keptTo := max(from, w.start), min(to, w.end())
	w.start, w.buf = from, slices.Grow(w.buf[:0], int(to-from))[:to-from]
	if keptFrom >= keptTo {
		w.fill(from, to)
		return
	}
	copy(w.buf[keptFrom-from:], old[keptFrom-oldStart:keptTo-oldStart])
	w.fill(from, keptFrom)
	w.fill(keptTo, to)
}

func (w *Window) fill(from, to int64) {
	if from == to || w.err != nil {
		return
	}
	if w.err = w.ctx.Err(); w.err != nil {
		return
	}
	part := w.buf[from-w.start : to-w.start]
	if w.complement == nil {
		w.err = w.document.Extract(part, from)
		return
	}
	w.err = w.document.Extract(part, w.document.Length-to)
	slices.Reverse(part)
	for i, b := range part {
		part[i] = w.complement[b]
	}
}

// reach returns how much to read next to what the window has.
func (w *Window) reach() int64 { return int64(min(max(len(w.buf), minReach), maxReach)) }

// From returns one or more bytes that start at offset, which is below the
// document's length. They are valid until the window is used again.
func (w *Window) From(offset int64) []byte {
	switch {
	case offset < w.start || offset >= w.end()+minReach:
		w.load(offset, offset+minReach)
	case offset >= w.end(): // the start of the line is likely to be wanted again
		w.load(max(w.start, offset-maxReach), offset+w.reach())
	}
	return w.buf[offset-w.start:]
}

// before returns one or more bytes that end at offset, which is above 0.
func (w *Window) before(offset int64) []byte {
	switch {
	case offset < w.start || offset >= w.end()+minReach:
		w.load(offset-minReach/2, offset+minReach/2) // the rest of the line comes next
	case offset == w.start:
		w.load(offset-w.reach(), min(w.end(), offset+maxReach))
	case offset > w.end():
		w.From(offset - 1)
	}
	return w.buf[:offset-w.start]
}

// charAt returns the character that starts at offset, or endOfText.
func (w *Window) charAt(offset int64) rune {
	if offset == w.document.Length {
		return endOfText
	}
	text := w.From(offset)
	if !utf8.FullRune(text) {
		w.load(w.start, offset+utf8.UTFMax)
		text = w.From(offset)
	}
	r, _ := decode(text)
	return r
}

// charBefore returns the character that ends at offset and its bytes, or endOfText.
func (w *Window) charBefore(offset int64) (rune, []byte) {
	if offset == 0 {
		return endOfText, nil
	}
	text := w.before(offset)
	if len(text) < utf8.UTFMax && w.start > 0 && text[len(text)-1] >= utf8.RuneSelf {
		w.before(w.start)
		text = w.before(offset)
	}
	r, size := decodeLast(text)
	return r, text[len(text)-size:]
}

// LineStart returns where the line that holds offset starts.
func (w *Window) LineStart(offset int64) int64 { return w.lineStart(offset, 0) }

// LineEnd returns where the next line feed is, or else the document's length.
func (w *Window) LineEnd(offset int64) int64 { return w.lineEnd(offset, w.document.Length) }

// ShortLine returns the start and end of the line that holds offset, unless one
// of them is maxRead bytes away or more.
func (w *Window) ShortLine(offset int64) (start, end int64, short bool) {
	start = w.lineStart(offset, max(offset-maxRead, 0))
	end = w.lineEnd(offset, min(offset+maxRead, w.document.Length))
	return start, end, offset-start < maxRead && end-offset < maxRead
}

// lineStart is LineStart, but may give up and return a least offset.
func (w *Window) lineStart(offset, least int64) int64 {
	for offset > least && w.err == nil && w.document.Kind != match.Sequence {
		b := w.before(offset)
		offset -= int64(len(b))
		if i := bytes.LastIndexByte(b, '\n'); i >= 0 {
			return offset + int64(i) + 1
		}
	}
	return least
}

// lineEnd is LineEnd, but may give up and return a greatest offset.
func (w *Window) lineEnd(offset, greatest int64) int64 {
	for offset < greatest && w.err == nil && w.document.Kind != match.Sequence {
		b := w.From(offset)
		if i := bytes.IndexByte(b, '\n'); i >= 0 {
			return offset + int64(i)
		}
		offset += int64(len(b))
	}
	return greatest
}

// LineFeeds counts those in a range, if the window shows all of it.
func (w *Window) LineFeeds(from, to int64) (count int64, known bool) {
	if from < w.start || to > w.end() {
		return 0, from == to
	}
	return int64(bytes.Count(w.buf[from-w.start:to-w.start], []byte{'\n'})), true
}
