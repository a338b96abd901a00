package main

import (
	"archive/tar"
	"bytes"
	"os"
	"testing"

	"github.com/zeebo/xxh3"
)

func TestTheDigestOfAnArchiveOfFASTAHasItsHeaders(t *testing.T) {
	const record = ">c1\nACGT\n"
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, name := range []string{"a.fa", "b.fa"} {
		_ = w.WriteHeader(&tar.Header{Name: name, Size: int64(len(record))}) // Close reports a failure
		_, _ = w.Write([]byte(record))
	}
	c := &collection{kind: ".tar", dir: t.TempDir()}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(c.inputFile(), archive.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	if got, err := c.digest(); err != nil || got != xxh3.HashString(record+record) {
		t.Errorf("got %x, %v", got, err)
	}
}
