package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeGivesOneTextForEverySpelling(t *testing.T) {
	const want = "name = \"Zoë 𝄞 \ufffd\"\n\n[input]\npaths = [\"a\", \"b\"]\n"
	for _, end := range []string{"\n", "\r\n", "\r"} {
		text := strings.ReplaceAll(want, "\n", end)
		spellings := map[string][]byte{"UTF-8": []byte(text), "UTF-8 with a mark": []byte(BOM + text)}
		for name, e := range map[string]encoding.Encoding{
			"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
			"UTF-32LE": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32BE": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		} {
			spellings[name], _ = e.NewEncoder().Bytes([]byte(text))
		}
		for name, data := range spellings {
			if got, err := Decode(data); string(got) != want || err != nil {
				t.Errorf("%s, %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestScannerAgreesWithSplitting(t *testing.T) {
	random, ends := rand.New(rand.NewPCG(1, 1)), regexp.MustCompile("\r\n|\r|\n")
	for range 500 {
		var text string
		for range random.IntN(12) {
			text += []string{"a", "\r", "\n", strings.Repeat("b", 600)}[random.IntN(4)]
		}
		s := NewScanner(bufio.NewReaderSize(iotest.HalfReader(strings.NewReader(text)), 16<<random.IntN(8)))
		for i, want := range ends.Split(text, -1) {
			if want == "" {
				continue
			}
			if got, err := s.NextLine(nil, len(text)); string(got) != want || err != nil || s.Line != int64(i+1) {
				t.Fatalf("%q: line %d is %q, %v, numbered %d", text, i+1, got, err, s.Line)
			}
		}
		if got, err := s.NextLine(nil, len(text)); !errors.Is(err, io.EOF) {
			t.Fatalf("%q: after the end came %q, %v", text, got, err)
		}
	}
}

func TestScannerLimitsALine(t *testing.T) {
	s := NewScanner(bufio.NewReader(bytes.NewBufferString("abc\nabcd\n")))
	if _, err := s.NextLine(nil, 3); err != nil {
		t.Fatal(err)
	}
	if _, err := s.NextLine(nil, 3); err == nil || !strings.Contains(err.Error(), "line 2 is longer than the limit of 3") {
		t.Fatalf("got %v", err)
	}
}
