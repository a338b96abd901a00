package safetext

import (
	"encoding/base64"
	"encoding/hex"
	"unicode/utf8"
)

// AppendMember appends the JSON member "key":"value" to dst. If value is not
// UTF-8, its stray bytes appear as U+FFFD, and a second member, key_base64,
// has the exact bytes. Unlike encoding/json, it escapes every character that a
// terminal could act on. The key must need no escaping.
func AppendMember[T string | []byte](dst []byte, key string, value T) []byte {
	dst = append(append(append(dst, '"'), key...), `":"`...)
	valid := true
	for text := []byte(value); len(text) > 0; {
		r, size := utf8.DecodeRune(text)
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r == '\t' || r == '\n' || r == '\r':
			dst = append(dst, '\\', "tn  r"[r-'\t'])
		case isUnsafe(r, size):
			valid = valid && r != utf8.RuneError
			dst = appendEscapedRune(dst, r)
		default:
			dst = append(dst, text[:size]...)
		}
		text = text[size:]
	}
	if !valid {
		dst = append(append(append(dst, `","`...), key...), `_base64":"`...)
		dst = base64.StdEncoding.AppendEncode(dst, []byte(value))
	}
	return append(dst, '"')
}

// EscapeJSON returns what json.Marshal wrote, with the unsafe characters that
// it leaves in strings escaped too.
func EscapeJSON(text []byte) (escaped []byte) {
	for _, r := range string(text) {
		if isUnsafe(r, utf8.RuneLen(r)) {
			escaped = appendEscapedRune(escaped, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return escaped
}

func appendEscapedRune(dst []byte, r rune) []byte {
	return hex.AppendEncode(append(dst, `\u`...), []byte{byte(r >> 8), byte(r)})
}
