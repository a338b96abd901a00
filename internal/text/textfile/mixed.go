package textfile

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// MixedDecoder is Decoder for text of which some lines are UTF-8 already. It leaves
// those alone. A line that is longer than its input is decided in parts.
func (e *Encoding) MixedDecoder() transform.Transformer {
	if e.Mark != "" || e.HasState() { // their bytes below 128 are not ASCII
		return e.Decoder()
	}
	return mixedDecoder{e.Decoder()}
}

type mixedDecoder struct{ transform.Transformer }

func (m mixedDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) && err == nil {
		line, whole := src[nSrc:], atEOF
		if end := bytes.IndexAny(line, "\r\n"); end >= 0 {
			line, whole = line[:end+1], true
		} else if !atEOF && nSrc > 0 {
			return nDst, nSrc, transform.ErrShortSrc
		}
		decoder, valid := m.Transformer, line
		if !whole { // its last character may be cut short
			valid = line[:max(1, lastStart(line))]
		}
		if utf8.Valid(valid) {
			decoder, line = transform.Nop, valid
		}
		var written, read int
		written, read, err = decoder.Transform(dst[nDst:], line, whole)
		nDst, nSrc = nDst+written, nSrc+read
	}
	return nDst, nSrc, err
}

// lastStart returns where the last character of UTF-8 starts in text, or else its length.
func lastStart(text []byte) int {
	for i, b := range slices.Backward(text) {
		if utf8.RuneStart(b) {
			return i
		}
	}
	return len(text)
}
