// Package safetext keeps users' bytes from breaking a row of a table, driving a
// terminal or getting lost in JSON.
//
// Unsafe are control characters (C0, DEL and C1), the characters that reorder
// or break lines, and bytes that are not UTF-8. Their bytes are written as \t,
// \n, \r or \xHH.
package safetext

import (
	"encoding/hex"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Field returns s as one cell of a row: unsafe bytes are escaped and
// backslashes doubled, so that [ParseField] gives s back.
func Field(s string) string {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '\\' {
			return string(escape(nil, []byte(strings.ReplaceAll(s, `\`, `\\`)), false))
		}
	}
	return s
}

// ParseField undoes [Field]. A backslash that starts no escape stands for itself.
func ParseField(s string) string {
	if !strings.Contains(s, `\`) {
		return s
	}
	var out []byte
	for i := 0; i < len(s); i++ {
		c := s[i]
		if c == '\\' && i+1 < len(s) {
			if k := strings.IndexByte(`tnr\`, s[i+1]); k >= 0 {
				c, i = "\t\n\r\\"[k], i+1
			} else if s[i+1] == 'x' && i+4 <= len(s) {
				if b, err := hex.DecodeString(s[i+2 : i+4]); err == nil {
					c, i = b[0], i+3
				}
			}
		}
		out = append(out, c)
	}
	return string(out)
}

// Message returns s fit for a terminal. Line feeds, tabs and backslashes stay,
// and CRLF becomes a line feed.
func Message(s string) string { return string(AppendMessage(nil, []byte(s))) }

// AppendMessage appends the [Message] of text to dst.
func AppendMessage(dst, text []byte) []byte { return escape(dst, text, true) }

func escape(dst, text []byte, keepLayout bool) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case !isUnsafe(r, size), keepLayout && (r == '\n' || r == '\t'):
			dst = append(dst, text[:size]...)
		case keepLayout && r == '\r' && len(text) > 1 && text[1] == '\n':
		case r == '\t' || r == '\n' || r == '\r':
			dst = append(dst, '\\', "tn  r"[r-'\t'])
		default:
			for i := range size {
				dst = hex.AppendEncode(append(dst, `\x`...), text[i:i+1])
			}
		}
		text = text[size:]
	}
	return dst
}

// isUnsafe takes the results of utf8.DecodeRune.
func isUnsafe(r rune, size int) bool {
	if r < 0xa0 {
		return r < ' ' || r > '~'
	}
	return r == utf8.RuneError && size == 1 || r == '\u2028' || r == '\u2029' || unicode.Is(unicode.Bidi_Control, r)
}
