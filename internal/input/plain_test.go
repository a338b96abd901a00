package input

import (
	"encoding/binary"
	"fmt"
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

func TestALogThatChangesItsEncoding(t *testing.T) {
	const line = "12:00 disk full\r\n"
	// The second size puts the change across the end of the reader's buffer.
	for _, size := range []int{2000, 128<<10 - 3} {
		start := strings.Repeat("x", size-1) + "\n"
		for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
			for _, mark := range []string{"", "\ufeff"} {
				log := start + utf16In(order, mark+line)
				for _, label := range []string{"", "utf-16"} {
					readBoth(t, log, Config{Encoding: label}).expect(t, "stdin="+log+"|", fmt.Sprint("offset=", size, "\n"))
				}
			}
		}
	}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		log := strings.Repeat(line, 200) + utf16In(order, "\ufeffДиск заполнен\r\n")
		readBoth(t, log, Config{}).expect(t, "stdin="+log+"|", fmt.Sprint("offset=", 200*len(line), "\n"))
	}
	for _, clean := range []string{line + strings.Repeat("\x00", 4096) + line, "one\x00two\x00three\x00", strings.Repeat("\x01\x00\x00", 99) + utf16LE(line)} {
		readBoth(t, clean, Config{}).expect(t, "stdin="+clean+"|")
	}
	wide := utf16LE(strings.Repeat(line, 3))
	if log := readBoth(t, wide+line+line, Config{Encoding: "utf-16"}).log; !strings.Contains(log, fmt.Sprint("offset=", len(wide))) {
		t.Errorf("got the log %q", log)
	}
}

func TestMixedEncodings(t *testing.T) {
	filler := strings.Repeat("ascii ", 30000) + "\n"
	files := tarred(t, "old", "caf\xe9\n", "new", filler+"café\n", "both", "caf\xe9\rcafé\r\n\xe9")
	readBoth(t, files, Config{}).expect(t, "old=caf\xe9\n|new="+filler+"café\n|both=caf\xe9\rcafé\r\n\xe9|", "--encoding NAME")
	readBoth(t, files, Config{Encoding: "latin1"}).expect(t, "old=café\n|new="+filler+"cafÃ©\n|both=café\rcafÃ©\r\né|", "first=\"stdin: new\"")
	readBoth(t, files, Config{Encoding: "latin1", KeepUTF8: true}).expect(t, "old=café\n|new="+filler+"café\n|both=café\rcafé\r\né|")

	readBoth(t, "first\n"+filler+"caf\xe9\n", Config{}).expect(t, "stdin=first\n"+filler+"caf\xe9\n|", "--encoding NAME")

	readBoth(t, "été\ncut \xc3\nthé\n", Config{}).expect(t, "stdin=été\ncut \xc3\nthé\n|")

	// These lines are longer than any buffer, and a letter's second byte may be ASCII.
	sjis, utf8 := "x"+strings.Repeat("\x95\x5c", 70000)+"\n", "x"+strings.Repeat("表", 70000)+"\n"
	readBoth(t, sjis+utf8+sjis, Config{Encoding: "shift_jis", KeepUTF8: true}).expect(t, "stdin="+utf8+utf8+utf8+"|")
	readBoth(t, "ok\n\x95", Config{Encoding: "shift_jis"}).expectError(t, "not valid shift_jis after 3 bytes")
	readBoth(t, "abc\n", Config{Encoding: "utf-16le", KeepUTF8: true}).expect(t, "stdin=abc\n|")
	readBoth(t, "abc\n", Config{Encoding: "utf-16le"}).expect(t, "stdin=\u6261\u0a63|", "--keep-utf8")
}
