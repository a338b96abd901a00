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
)

func TestDecodeGivesOneTextForEverySpelling(t *testing.T) {
	const want = "name = \"Zoë 𝄞 \ufffd\"\n\n[input]\npaths = [\"a\", \"b\"]\n"
	for _, end := range []string{"\n", "\r\n", "\r"} {
		text := strings.ReplaceAll(want, "\n", end)
		spellings := map[string][]byte{"UTF-8": []byte(text), "UTF-8 with a mark": []byte(BOM + text)}
		for _, e := range []*Encoding{utf16LE, utf16BE, utf32LE, utf32BE} {
			data, err := e.codec.NewEncoder().Bytes([]byte(text))
			if err != nil {
				t.Fatal(err)
			}
			spellings[e.Name] = data
			if e == utf16LE || e == utf16BE {
				spellings[e.Name+" with no mark"] = data[2:]
			}
		}
		for name, data := range spellings {
			if got, err := Decode(data); string(got) != want || err != nil {
				t.Errorf("%s, %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestUndecodableBytesAreAnError(t *testing.T) {
	for _, data := range []string{"\xff\xfea\x00b", "\xff\xfea\x00\x00\xd8b\x00", "\xfe\xff\x00a\xdc\x00"} {
		if got, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), "not valid UTF-16") {
			t.Errorf("%q: got %q, %v", data, got, err)
		}
	}
	if got, err := io.ReadAll(Lookup("shift_jis").Reader(strings.NewReader("ab\x81"))); err == nil {
		t.Errorf("half a character gave %q", got)
	}
}

func TestBinaryIsNotWide(t *testing.T) {
	for _, data := range []string{"", "a", "\x00\x00\x00\x00", "a\x00b\x00\n", "\x01\x00\x02\x00", "a\x00\x00\x00b\x00\x00\x00", "abcd"} {
		if e := Wide([]byte(data)); e != nil {
			t.Errorf("%q is taken for %s", data, e.Name)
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
