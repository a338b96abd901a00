package textfile

import (
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// IsWide reports whether e is UTF-16 or UTF-32.
func (e *Encoding) IsWide() bool { return e == utf16LE || e == utf16BE || e == utf32LE || e == utf32BE }

// MixedReader is Reader for text of which some lines may be UTF-8 already. With
// keep it leaves those lines alone. Otherwise it converts them too, and calls
// garbled at the end of the text. The encoding must not be wide.
func (e *Encoding) MixedReader(r io.Reader, keep bool, garbled func()) io.Reader {
	if e.codec == unicode.UTF8 || e.codec == japanese.ISO2022JP { // all their text is valid UTF-8
		return e.Reader(r)
	}
	return transform.NewReader(r, &mixedDecoder{decoder: e.decoder(), keep: keep, garbled: garbled})
}

// evidenceSize is how much of a line, from its first byte beyond ASCII, decides
// whether it is UTF-8. It must fit the buffers of a transform.Reader.
const evidenceSize = 1 << 10

// A mixedDecoder copies ASCII, which means the same in UTF-8 and in the other
// encoding, and chooses between the two at each line's first other byte.
type mixedDecoder struct {
	transform.NopResetter
	decoder *strictDecoder
	keep    bool
	garbled func()

	converting     bool // until the end of the line
	valid, invalid int  // choices made, by whether the line was UTF-8
}

func (m *mixedDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) && err == nil {
		var written, read int
		if m.converting {
			written, read, err = m.convert(dst[nDst:], src[nSrc:], atEOF)
		} else {
			read, err = m.pass(dst[nDst:], src[nSrc:], atEOF)
			written = read
			m.decoder.decoded += int64(read)
		}
		nDst, nSrc = nDst+written, nSrc+read
	}
	// A few lines of another encoding are valid UTF-8 by chance.
	if atEOF && !errors.Is(err, transform.ErrShortDst) && !m.keep && 10*m.valid > m.invalid {
		m.garbled()
	}
	return nDst, nSrc, err
}

// convert decodes up to the end of the line.
func (m *mixedDecoder) convert(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	end := bytes.IndexAny(src, "\r\n")
	if end < 0 {
		return m.decoder.Transform(dst, src, atEOF)
	}
	nDst, nSrc, err = m.decoder.Transform(dst, src[:end], true)
	m.converting = err != nil
	return nDst, nSrc, err
}

// pass copies a run of ASCII or some UTF-8, or else begins to convert.
func (m *mixedDecoder) pass(dst, src []byte, atEOF bool) (int, error) {
	if ascii := asciiPrefix(src); ascii > 0 {
		if copy(dst, src[:ascii]) < ascii {
			return len(dst), transform.ErrShortDst
		}
		return ascii, nil
	}
	// The evidence is the same however the text is divided into reads.
	evidence := src[:min(len(src), evidenceSize)]
	switch end := bytes.IndexAny(evidence, "\r\n"); {
	case end >= 0:
		evidence = evidence[:end]
	case len(evidence) == evidenceSize:
		evidence = wholeRunes(evidence)
	case !atEOF:
		return 0, transform.ErrShortSrc
	}
	switch {
	case !utf8.Valid(evidence):
		m.invalid++
	case !m.keep:
		m.valid++
	case len(dst) < len(evidence):
		return 0, transform.ErrShortDst
	default:
		return copy(dst, evidence), nil
	}
	m.converting = true
	return 0, nil
}
