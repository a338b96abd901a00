//go:build unix

package plugins

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// hookedDocuments calls a function before each document.
type hookedDocuments struct {
	builder.Documents
	before func() error
}

func (h hookedDocuments) Next() error {
	if err := h.before(); err != nil {
		return err
	}
	return h.Documents.Next()
}

func TestTextTravelsInASharedFile(t *testing.T) {
	host := NewHost(map[string]Config{"p": {Command: []string{os.Args[0]}}}, nil)
	defer func() { _ = host.Close() }()
	remote, err := host.Builder(t.Context(), "p/chunked-repair", nil)
	if err != nil {
		t.Fatal(err)
	}
	sharedFiles := func() int {
		names, _ := filepath.Glob(filepath.Join(host.running["p"].process.Dir(), "text*"))
		return len(names)
	}
	// The text goes round the file's slots several times, and ends in more
	// documents than one message holds.
	var docs [][]byte
	for seed := range uint64(9) {
		text := bytes.Join(oracle.Collection(seed, 500), nil)
		docs = append(docs, bytes.Repeat(text, 1_500_000/(len(text)+1)))
	}
	docs = append(docs, make([][]byte, 40_000)...)
	want, err := builder.ChunkedRePair{}.Build(t.Context(), builder.FromBytes(docs...))
	if err != nil {
		t.Fatal(err)
	}

	during := 0
	got, err := remote.Build(t.Context(), hookedDocuments{builder.FromBytes(docs...), func() error {
		if during == 0 {
			during = sharedFiles()
		}
		return nil
	}})
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the grammar differs from that built in process; the error is %v", err)
	}
	if after := sharedFiles(); during != 1 || after != 0 {
		t.Errorf("there is %d shared file during the call and %d after it, want 1 and 0", during, after)
	}

	read := 0
	_, err = remote.Build(t.Context(), hookedDocuments{builder.FromBytes(docs...), func() error {
		read++
		if read > 7 {
			return io.ErrUnexpectedEOF
		}
		return nil
	}})
	if !errors.Is(err, io.ErrUnexpectedEOF) || sharedFiles() != 0 {
		t.Errorf("a failed read gives the error %v, and leaves %d files", err, sharedFiles())
	}
}
