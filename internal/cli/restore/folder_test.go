package restore

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

func number(_ context.Context, i int, w io.Writer) error {
	_, err := io.WriteString(w, strconv.Itoa(i))
	return err
}

func TestPaths(t *testing.T) {
	names := []string{"/a/b", "a/b", "a", "../x", "d", "d", "d#2", "", "0123abcd0123abcd0123abcd0123abcd0123abcd:src/m.go", "n\x00"}
	want := []string{"a/b#2", "a/b", "a#2", "__/x", "d", "d#3", "d#2", "_", "0123abcd0123abcd0123abcd0123abcd0123abcd/src/m.go", "n%00"}
	if got := pathsFor(names); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEveryNameGetsItsOwnFileInside(t *testing.T) {
	names := []string{strings.Repeat("é", 300), strings.Repeat("é", 301), "a#2/a"}
	for name := range oracle.Strings("a./_", 4) {
		names = append(names, string(name), string(name))
	}
	parent := t.TempDir()
	into, paths := folder{Path: filepath.Join(parent, "out"), Threads: 2}, pathsFor(names)
	if err := into.write(t.Context(), paths, number); err != nil {
		t.Fatal(err)
	}
	for i, p := range paths {
		if got, err := os.ReadFile(filepath.Join(into.Path, p)); string(got) != strconv.Itoa(i) || !filepath.IsLocal(p) {
			t.Errorf("%q at %q holds %q, %v", names[i], p, got, err)
		}
	}
	if entries, _ := os.ReadDir(parent); len(entries) != 1 {
		t.Errorf("beside the folder are %v", entries)
	}
}

func TestWhatExistsIsSafe(t *testing.T) {
	inside, outside := t.TempDir(), t.TempDir()
	kept := filepath.Join(outside, "kept")
	err := errors.Join(os.WriteFile(kept, []byte("old"), 0o666),
		os.Symlink(outside, filepath.Join(inside, "dir")), os.Symlink(kept, filepath.Join(inside, "link")))
	if err != nil {
		t.Fatal(err)
	}
	failing := func(context.Context, int, io.Writer) error { return io.ErrUnexpectedEOF }
	plain, forced := folder{inside, false, 1}, folder{inside, true, 1}
	for i, err := range []error{
		plain.write(t.Context(), []string{"new", "link"}, number),
		forced.write(t.Context(), []string{"dir/kept"}, number),
		forced.write(t.Context(), []string{"link"}, failing),
		plain.write(t.Context(), []string{"new"}, failing),
	} {
		if entries, _ := os.ReadDir(inside); err == nil || len(entries) != 2 {
			t.Errorf("case %d left %v with error %v", i, entries, err)
		}
	}
	err = forced.write(t.Context(), []string{"link"}, number)
	replaced, _ := os.ReadFile(filepath.Join(inside, "link"))
	if old, _ := os.ReadFile(kept); err != nil || string(old) != "old" || string(replaced) != "0" {
		t.Errorf("outside %q, inside %q, %v", old, replaced, err)
	}
}
