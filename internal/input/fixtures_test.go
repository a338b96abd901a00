package input

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// tree makes a directory from pairs of a name and contents.
func tree(t *testing.T, pairs ...string) string {
	dir := t.TempDir()
	for pair := range slices.Chunk(pairs, 2) {
		write(t, dir, pair[0], pair[1])
	}
	return dir
}

func write(t *testing.T, dir, name, contents string) {
	path := filepath.Join(dir, name)
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, []byte(contents), 0o644))
}

func gzipped(t testing.TB, text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := io.WriteString(w, text)
	check(t, errors.Join(err, w.Close()))
	return out.String()
}

// tarred is like tree. Contents that start with -> make a symbolic link, and
// with => a hard one.
func tarred(t testing.TB, pairs ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for pair := range slices.Chunk(pairs, 2) {
		h, body := &tar.Header{Name: pair[0], Size: int64(len(pair[1]))}, pair[1]
		if target, ok := strings.CutPrefix(body, "->"); ok {
			h, body = &tar.Header{Name: pair[0], Typeflag: tar.TypeSymlink, Linkname: target}, ""
		} else if target, ok := strings.CutPrefix(body, "=>"); ok {
			h, body = &tar.Header{Name: pair[0], Typeflag: tar.TypeLink, Linkname: target}, ""
		}
		check(t, w.WriteHeader(h))
		_, err := io.WriteString(w, body)
		check(t, err)
	}
	check(t, w.Close())
	return out.String()
}

func zipped(t testing.TB, pairs ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for pair := range slices.Chunk(pairs, 2) {
		member, err := w.Create(pair[0])
		check(t, err)
		_, err = io.WriteString(member, pair[1])
		check(t, err)
	}
	check(t, w.Close())
	return out.String()
}

// result is all that reading an input gave.
type result struct {
	// docs has the form "name=text|name=text|".
	docs  string
	infos []document.Info
	log   string
	err   error
}

func collect(t *testing.T, open func(context.Context) (*Stream, error)) (r result) {
	var log strings.Builder
	defer func() { r.log = regexp.MustCompile(`.*--samples .*\n`).ReplaceAllString(log.String(), "") }()
	s, err := open(hclog.WithContext(t.Context(), hclog.New(&hclog.LoggerOptions{Output: &log})))
	if err != nil {
		return result{err: err}
	}
	defer func() { check(t, s.Close()) }()
	for r.err = s.Next(); r.err == nil; r.err = s.Next() {
		text, err := io.ReadAll(s) // Next repeats an error
		if err == nil && s.Info().Length != int64(len(text)) {
			t.Errorf("%+v has %d bytes", s.Info(), len(text))
		}
		r.docs, r.infos = r.docs+s.Info().Name+"="+string(text)+"|", append(r.infos, s.Info())
	}
	if errors.Is(r.err, io.EOF) {
		r.err = nil
		if done, total := s.Progress(); total > 0 && done != total {
			t.Errorf("progress ended at %d of %d", done, total)
		}
	}
	return r
}

func read(t *testing.T, c Config) result {
	return collect(t, func(ctx context.Context) (*Stream, error) { return Open(ctx, c) })
}

func readUnits(t *testing.T, c Config, units []Unit) result {
	return read(t, c.Listed(units))
}

// expect checks the documents, and that there is one log line for each note.
func (r result) expect(t *testing.T, docs string, notes ...string) {
	t.Helper()
	if r.docs != docs || r.err != nil {
		t.Errorf("got %.300q, %v\nwant %.300q", r.docs, r.err, docs)
	}
	missing := slices.ContainsFunc(notes, func(note string) bool { return !strings.Contains(r.log, note) })
	if missing || strings.Count(r.log, "\n") != len(notes) {
		t.Errorf("got the log %q, want %q", r.log, notes)
	}
}

func (r result) expectError(t *testing.T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if r.err == nil || !strings.Contains(r.err.Error(), part) {
			t.Errorf("got %.100q, %v; want an error with %q", r.docs, r.err, part)
		}
	}
}
