package request

import (
	"math"
	"strings"

	"github.com/gidx-pipe/gidx/stages/query"
)

// regionWidth is the line width of samtools faidx.
const regionWidth = 60

// appendFASTA appends a piece's share of a record: the header if it is the
// first, and the last line end if it is the last. A whole document keeps the
// layout that it was read with.
func (x *Extraction) appendFASTA(dst []byte, document query.Document, pc piece, text []byte) []byte {
	width, lineEnd := int64(regionWidth), "\n"
	if pc.Whole {
		width = int64(document.LineWidth)
		if document.CRLF {
			lineEnd = "\r\n"
		}
	}
	if x.Width >= 0 {
		width = x.Width
	}
	if width == 0 {
		width = math.MaxInt64
	}
	if pc.from == 0 {
		dst = append(append(append(dst, '>'), header(document, pc)...), lineEnd...)
	}
	room := width - pc.from%width
	for int64(len(text)) >= room {
		dst = append(dst, text[:room]...)
		if len(lineEnd) == 2 {
			dst = append(dst, '\r')
		}
		dst = append(dst, '\n')
		text, room = text[room:], width
	}
	dst = append(dst, text...)
	last := pc.to == pc.End-pc.Start
	if last && pc.to%width != 0 {
		dst = append(dst, lineEnd...)
	}
	if last && pc.Whole && document.BlankAfter && x.Width < 0 {
		dst = append(dst, lineEnd...)
	}
	return dst
}

// header marks the opposite strand as samtools does, with /rc after the id.
func header(document query.Document, pc piece) string {
	switch {
	case !pc.Whole && pc.Reverse:
		return pc.Name + "/rc"
	case !pc.Whole:
		return pc.Name
	case pc.Reverse:
		// The id is the header's first word, whatever the document is named.
		rest := strings.TrimLeft(document.Header, " \t")
		if end := strings.IndexAny(rest, " \t"); end >= 0 {
			return strings.TrimSuffix(document.Header, rest[end:]) + "/rc" + rest[end:]
		}
		return document.Header + "/rc"
	}
	return document.Header
}
