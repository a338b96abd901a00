// Package textfile reads text as people save it: with or without a byte-order
// mark, in UTF-8, UTF-16 or UTF-32, with LF, CRLF or CR at the ends of lines.
package textfile

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// BOM is the byte-order mark in UTF-8.
const BOM = "\xef\xbb\xbf"

// An Encoding is a character encoding that can be converted to UTF-8, and back. It
// treats a byte-order mark as any other character.
type Encoding struct {
	// Name is what messages and residues call the encoding.
	Name string
	// Mark is its byte-order mark, if it is UTF-16 or UTF-32.
	Mark  string
	codec encoding.Encoding
}

// wide lists UTF-32 first, since one of its marks starts with one of UTF-16.
var wide = []*Encoding{
	{"utf-32le", "\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"utf-32be", "\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"utf-16le", "\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"utf-16be", "\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// Named returns the encoding with a WHATWG label such as "windows-1252", or with the
// name of one of UTF-32. It is nil if there is none.
func Named(label string) *Encoding {
	name := label
	codec, err := htmlindex.Get(label)
	if err == nil {
		name, _ = htmlindex.Name(codec) // it has every encoding that it gives
	}
	if i := slices.IndexFunc(wide, func(e *Encoding) bool { return e.Name == name }); i >= 0 {
		return wide[i]
	}
	if err != nil || codec == encoding.Replacement {
		return nil
	}
	return &Encoding{Name: name, codec: codec}
}

// Marked returns the encoding whose Mark begins head, or nil.
func Marked(head []byte) *Encoding {
	for _, e := range wide {
		if bytes.HasPrefix(head, []byte(e.Mark)) {
			return e
		}
	}
	return nil
}

// Decoder converts to UTF-8, with U+FFFD for bytes that e does not allow.
func (e *Encoding) Decoder() transform.Transformer { return e.codec.NewDecoder() }

// Encoder converts from UTF-8.
func (e *Encoding) Encoder() transform.Transformer { return e.codec.NewEncoder() }

// HasState reports whether the bytes for a character depend on those before it.
func (e *Encoding) HasState() bool { return e.codec == japanese.ISO2022JP }

// Reader converts r, which is UTF-16 or UTF-32, and fails at bytes that e does not
// allow. So encoding its text again gives the same bytes.
func (e *Encoding) Reader(r io.Reader) io.Reader { return transform.NewReader(r, e.strict()) }

func (e *Encoding) strict() *strictDecoder { return &strictDecoder{Transformer: e.Decoder(), from: e} }

// strictDecoder fails where decoding would lose bytes.
type strictDecoder struct {
	transform.Transformer
	from    *Encoding
	decoded int64
}

func (d *strictDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	nDst, nSrc, err = d.Transformer.Transform(dst, src, atEOF)
	// The replacement character stands for lost bytes, unless the source has it too.
	if good := bytes.Index(dst[:nDst], []byte("\ufffd")); good >= 0 {
		if again, _, _ := transform.Bytes(d.from.Encoder(), dst[:nDst]); !bytes.Equal(again, src[:nSrc]) {
			return good, nSrc, fmt.Errorf("not valid %s after %d bytes of text: the file is cut short, damaged or in another encoding",
				strings.ToUpper(d.from.Name), d.decoded+int64(good))
		}
	}
	d.decoded += int64(nDst)
	return nDst, nSrc, err
}

// Sample returns the head of a file in UTF-8 without a byte-order mark. Its encoding
// is e, or with nil UTF-8. It is for telling formats apart.
func Sample(head []byte, e *Encoding) []byte {
	if e != nil {
		head, _, _ = transform.Bytes(e.Decoder(), head)
	}
	return bytes.TrimPrefix(head, []byte(BOM))
}

// Decode returns a whole file in UTF-8, with no byte-order mark and with LF at
// the ends of lines.
func Decode(data []byte) ([]byte, error) {
	if e := Marked(data); e != nil {
		var err error
		if data, _, err = transform.Bytes(e.strict(), data); err != nil {
			return nil, err
		}
	}
	data = bytes.TrimPrefix(data, []byte(BOM))
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(data, []byte("\r"), []byte("\n")), nil
}
