package input

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

func utf16In(order binary.AppendByteOrder, text string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func utf16LE(text string) string { return utf16In(binary.LittleEndian, "\ufeff"+text) }

func TestMixedEncodings(t *testing.T) {
	filler := strings.Repeat("ascii ", 30000) + "\n"
	files := tarred(t, "old", "caf\xe9\n", "new", filler+"café\n", "both", "caf\xe9\rcafé\r\n\xe9")
	readBoth(t, files, Config{}).expect(t, "old=caf\xe9\n|new="+filler+"café\n|both=caf\xe9\rcafé\r\n\xe9|")
	readBoth(t, files, Config{Encoding: "latin1"}).expect(t, "old=café\n|new="+filler+"cafÃ©\n|both=café\rcafÃ©\r\né|")
	readBoth(t, files, Config{Encoding: "latin1", KeepUTF8: true}).expect(t, "old=café\n|new="+filler+"café\n|both=café\rcafé\r\né|")

	readBoth(t, "first\n"+filler+"caf\xe9\n", Config{}).expect(t, "stdin=first\n"+filler+"caf\xe9\n|")

	readBoth(t, "été\ncut \xc3\nthé\n", Config{}).expect(t, "stdin=été\ncut \xc3\nthé\n|")

	// These lines are longer than any buffer, and a letter's second byte may be ASCII.
	sjis, utf8 := "x"+strings.Repeat("\x95\x5c", 70000)+"\n", "x"+strings.Repeat("表", 70000)+"\n"
	readBoth(t, sjis+utf8+sjis, Config{Encoding: "shift_jis", KeepUTF8: true}).expect(t, "stdin="+utf8+utf8+utf8+"|")
	readBoth(t, "ok\n\x95", Config{Encoding: "shift_jis"}).expect(t, "stdin=ok\n\ufffd|")
	readBoth(t, "abc\n", Config{Encoding: "utf-16le"}).expect(t, "stdin=\u6261\u0a63|")
}
