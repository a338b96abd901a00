package request

import (
	"bytes"
	"errors"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/stages/query"
)

// The integration tests compare whole outputs with GNU grep's.

// grepX indexes a text and greps it for x. Out is given the index's path.
func grepX(t *testing.T, text string, style Style, out func(path string) io.Writer) error {
	path := write(t, [][]byte{[]byte(text)})
	s := prepare(t, open(t, path), Request{Kind: Grep, Patterns: numbered([][]byte{[]byte("x")})})
	_, err := s.Print(t.Context(), Output{out(path), style, 1}, nil)
	return err
}

func TestLongLineIsSafeOnATerminal(t *testing.T) {
	long := strings.Repeat("世", writeSize)
	var out bytes.Buffer
	err := grepX(t, long+"\x1b[2Jx"+long+"\r\n", Style{Terminal: true, NoNames: true}, func(string) io.Writer { return &out })
	if want := "1:" + long + `\x1b[2Jx` + long + "\n"; err != nil || out.String() != want {
		t.Errorf("got %d bytes and %v, want %d", out.Len(), err, len(want))
	}
}

// A truncatingBuffer makes every read of an index fail once it is written to.
type truncatingBuffer struct {
	bytes.Buffer
	path string
}

func (b *truncatingBuffer) Write(p []byte) (int, error) {
	b.Buffer.Write(p)
	return len(p), os.Truncate(b.path, 0)
}

func TestReadErrorPrintsNoPartOfALineAsTheLine(t *testing.T) {
	if runtime.GOOS == "windows" {
		testkit.Lacking(t, "a mapped file cannot be truncated")
	}
	for _, format := range []Format{Text, JSON} {
		json := format == JSON
		var out truncatingBuffer
		err := grepX(t, strings.Repeat("x"+strings.Repeat("y", 8*writeSize)+"\n", 2), Style{Format: format}, func(path string) io.Writer {
			out.path = path
			return &out
		})
		// JSON holds a row back until it is whole, so its first is printed.
		if rows := strings.Count(out.String(), "\n"); !errors.Is(err, query.ErrCorrupt) || json != (rows == 1) || rows > 1 {
			t.Errorf("JSON %v: got %d rows and %v", json, rows, err)
		}
	}
}
