// Package textfile reads text as people save it: with or without a byte-order
// mark, in UTF-8, UTF-16 or UTF-32, with LF, CRLF or CR at the ends of lines.
package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// BOM is the byte-order mark in UTF-8.
const BOM = "\xef\xbb\xbf"

// An Encoding is a character encoding that can be converted to UTF-8.
type Encoding struct {
	// Name is what messages call the encoding.
	Name  string
	codec encoding.Encoding
}

var (
	utf16LE = &Encoding{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}
	utf16BE = &Encoding{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)}
	utf32LE = &Encoding{"UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)}
	utf32BE = &Encoding{"UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)}
)

// Lookup returns the encoding with a WHATWG label such as "windows-1252", or
// nil if there is none.
func Lookup(label string) *Encoding {
	codec, err := htmlindex.Get(label)
	if err != nil || codec == encoding.Replacement {
		return nil
	}
	switch name, _ := htmlindex.Name(codec); name {
	case "utf-16le":
		return utf16LE
	case "utf-16be":
		return utf16BE
	}
	return &Encoding{label, codec}
}

// Wide returns the UTF-16 or UTF-32 encoding of a file that begins with head,
// or nil if it has neither. Without a byte-order mark, only UTF-16 that is
// mostly ASCII is recognised.
func Wide(head []byte) *Encoding {
	switch {
	case len(head) < 2:
		return nil
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32LE
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32BE
	case head[0] == 0xff && head[1] == 0xfe, mostlyASCII(head, binary.LittleEndian):
		return utf16LE
	case head[0] == 0xfe && head[1] == 0xff, mostlyASCII(head, binary.BigEndian):
		return utf16BE
	}
	return nil
}

// mostlyASCII reports whether head, read as 16-bit units, has no control codes
// and at least three quarters printable ASCII.
func mostlyASCII(head []byte, order binary.ByteOrder) bool {
	head = head[:min(len(head), 512)]
	if len(head) < 4 || len(head)%2 != 0 || bytes.IndexByte(head, 0) < 0 {
		return false
	}
	ascii := 0
	for i := 0; i < len(head); i += 2 {
		switch unit := order.Uint16(head[i:]); {
		case unit < ' ' && unit != '\t' && unit != '\n' && unit != '\r':
			return false
		case unit < 0x7f:
			ascii += 2
		}
	}
	return 4*ascii >= 3*len(head)
}

// Reader converts r to UTF-8, and fails at bytes that e does not allow.
func (e *Encoding) Reader(r io.Reader) io.Reader {
	return transform.NewReader(r, e.decoder())
}

func (e *Encoding) decoder() *strictDecoder {
	// Encoding the character once and twice parts it from a leading mark.
	// Both results are empty where the encoding lacks it.
	once, _ := e.codec.NewEncoder().Bytes([]byte(replacement))
	twice, _ := e.codec.NewEncoder().Bytes([]byte(replacement + replacement))
	return &strictDecoder{Transformer: e.codec.NewDecoder(), name: e.Name, written: twice[len(once):]}
}

const replacement = "\ufffd"

// strictDecoder fails where its Transformer puts the replacement character
// for bytes that it cannot decode, which would lose them silently.
type strictDecoder struct {
	transform.Transformer
	name string
	// written is the replacement character as the source itself may hold it.
	written []byte
	decoded int64
}

func (d *strictDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	nDst, nSrc, err = d.Transformer.Transform(dst, src, atEOF)
	found := bytes.Count(dst[:nDst], []byte(replacement))
	if found > 0 && (len(d.written) == 0 || found > bytes.Count(src[:nSrc], d.written)) {
		good := bytes.Index(dst, []byte(replacement))
		return good, nSrc, fmt.Errorf("not valid %s after %d bytes of text: the file is cut short, damaged or in another encoding",
			d.name, d.decoded+int64(good))
	}
	d.decoded += int64(nDst)
	return nDst, nSrc, err
}

// Sample returns the head of a file in UTF-8 without a byte-order mark, as far
// as it can be decoded. It is for telling formats apart.
func Sample(head []byte) []byte {
	if e := Wide(head); e != nil {
		head, _, _ = transform.Bytes(e.decoder(), head)
	}
	return bytes.TrimPrefix(head, []byte(BOM))
}

// Decode returns a whole file in UTF-8, with no byte-order mark and with LF at
// the ends of lines.
func Decode(data []byte) ([]byte, error) {
	if e := Wide(data); e != nil {
		var err error
		if data, _, err = transform.Bytes(e.decoder(), data); err != nil {
			return nil, err
		}
	}
	data = bytes.TrimPrefix(data, []byte(BOM))
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(data, []byte("\r"), []byte("\n")), nil
}
