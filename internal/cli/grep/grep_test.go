package grep

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
)

// The integration tests compare whole outputs with the real grep's.

type countingText struct {
	text string
	read int
	// err is that of every read once sound bytes have been read.
	err   error
	sound int
}

func (c *countingText) Extract(dst []byte, offset int64) error {
	if c.read += copy(dst, c.text[offset:]); c.read <= c.sound {
		return nil
	}
	return c.err
}

func (c *countingText) Line(offset int64) (int64, error) {
	return int64(strings.Count(c.text[:offset], "\n")) + 1, nil
}

func search(t *testing.T, out io.Writer, text *countingText, pattern string, options Options) error {
	options.Max = -1
	p := New(t.Context(), out, options)
	p.Begin("d", text, int64(len(text.text)))
	err := p.Hit(int64(strings.Index(text.text, pattern)), int64(len(pattern)))
	_, endErr := p.End()
	return errors.Join(err, endErr, p.Flush())
}

func TestReadsOnlyAroundTheHit(t *testing.T) {
	hay := strings.Repeat("hay\n", 100000)
	text := &countingText{text: hay + "a needle\n" + hay}
	var out bytes.Buffer
	err := search(t, &out, text, "needle", Options{Before: 1, After: 1})
	if want := "d-100000-hay\nd:100001:a needle\nd-100002-hay\n"; err != nil || out.String() != want || text.read > 4*minReach {
		t.Errorf("read %d bytes for %q, %v", text.read, out.String(), err)
	}
}

func TestLongLineIsSafeOnATerminal(t *testing.T) {
	long := strings.Repeat("世", maxReach)
	var out bytes.Buffer
	err := search(t, &out, &countingText{text: long + "\x1b[2Jx" + long + "\r\n"}, "x", Options{Terminal: true})
	if want := "d:1:" + long + `\x1b[2Jx` + long + "\n"; err != nil || out.String() != want {
		t.Errorf("got %d bytes and %v, want %d", out.Len(), err, len(want))
	}
}

func TestReadErrorPrintsNothing(t *testing.T) {
	text := &countingText{text: "a\nb\nc\n", err: errors.New("damaged")}
	var out bytes.Buffer
	if err := search(t, &out, text, "b", Options{Before: 5, After: 5}); !errors.Is(err, text.err) || out.Len() > 0 {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestReadErrorPrintsNoPartOfALineAsTheLine(t *testing.T) {
	line := "x" + strings.Repeat("y", 4*flushSize)
	text := &countingText{text: line, err: errors.New("damaged"), sound: len(line) + 3*flushSize}
	var out bytes.Buffer
	if err := search(t, &out, text, "x", Options{JSON: true}); !errors.Is(err, text.err) || out.Len() > 0 {
		t.Errorf("got %d bytes, %v", out.Len(), err)
	}
}
