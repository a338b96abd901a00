package grep

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

// The integration tests compare whole outputs with GNU grep's.

// search indexes a text and greps it for x. Out is given the index.
func search(t *testing.T, text string, options Options, out func(*query.Index) io.Writer) error {
	path := filepath.Join(t.TempDir(), "i.gidx")
	if _, err := new(pipeline.Pipeline).Build(t.Context(), path, pipeline.Files{Paths: []string{"-"}, Stdin: strings.NewReader(text)}); err != nil {
		t.Fatal(err)
	}
	index, openErr := query.Open(path)
	q, err := query.Compile([][]byte{[]byte("x")}, query.Mode{})
	if err := errors.Join(openErr, err); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = index.Close() }()
	_, err = Run(t.Context(), out(index), index, q, options)
	return err
}

func TestLongLineIsSafeOnATerminal(t *testing.T) {
	long := strings.Repeat("世", flushSize)
	var out bytes.Buffer
	err := search(t, long+"\x1b[2Jx"+long+"\r\n", Options{Terminal: true, NoNames: true}, func(*query.Index) io.Writer { return &out })
	if want := "1:" + long + `\x1b[2Jx` + long + "\n"; err != nil || out.String() != want {
		t.Errorf("got %d bytes and %v, want %d", out.Len(), err, len(want))
	}
}

// A closingBuffer makes every read of an index fail once it is written to.
type closingBuffer struct {
	bytes.Buffer
	index *query.Index
}

func (b *closingBuffer) Write(p []byte) (int, error) {
	b.Buffer.Write(p)
	return len(p), b.index.Close()
}

func TestReadErrorPrintsNoPartOfALineAsTheLine(t *testing.T) {
	for _, json := range []bool{false, true} {
		var out closingBuffer
		err := search(t, strings.Repeat("x"+strings.Repeat("y", 8*flushSize)+"\n", 2), Options{JSON: json}, func(index *query.Index) io.Writer {
			out.index = index
			return &out
		})
		// JSON holds a row back until it is whole, so its first is printed.
		if rows := strings.Count(out.String(), "\n"); !errors.Is(err, query.ErrClosed) || json != (rows == 1) || rows > 1 {
			t.Errorf("JSON %v: got %d rows and %v", json, rows, err)
		}
	}
}
