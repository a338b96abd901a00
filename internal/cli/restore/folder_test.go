package restore

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// numbered returns entries that hold their numbers, or fail.
func numbered(failure error, names ...string) (entries []entry) {
	for i, name := range names {
		entries = append(entries, entry{name: name, fill: func(_ context.Context, w io.Writer) error {
			_, err := io.WriteString(w, strconv.Itoa(i))
			return errors.Join(err, failure)
		}})
	}
	return entries
}

func TestPaths(t *testing.T) {
	names := []string{"/a/b", "a/b", "a", "../x", "d", "d", "d#2", "", "0123abcd0123abcd0123abcd0123abcd0123abcd:src/m.go", "n\x00"}
	want := []string{"a/b#2", "a/b", "a#2", "__/x", "d", "d#3", "d#2", "_", "0123abcd0123abcd0123abcd0123abcd0123abcd/src/m.go", "n%00"}
	if got := pathsFor(numbered(nil, names...)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEveryNameGetsItsOwnFileInside(t *testing.T) {
	names := []string{strings.Repeat("é", 300), strings.Repeat("é", 301), "a#2/a"}
	for name := range oracle.Strings("a./_", 4) {
		names = append(names, string(name), string(name))
	}
	parent := t.TempDir()
	into, paths := Destination{Dir: filepath.Join(parent, "out"), Threads: 2}, pathsFor(numbered(nil, names...))
	if err := into.write(t.Context(), numbered(nil, paths...)); err != nil {
		t.Fatal(err)
	}
	for i, p := range paths {
		if got, err := os.ReadFile(filepath.Join(into.Dir, p)); string(got) != strconv.Itoa(i) || !filepath.IsLocal(p) {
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
	plain, forced := Destination{Dir: inside}, Destination{Dir: inside, Force: true}
	for i, err := range []error{
		plain.write(t.Context(), numbered(nil, "new", "link")),
		forced.write(t.Context(), numbered(nil, "dir/kept")),
		forced.write(t.Context(), numbered(io.ErrUnexpectedEOF, "link")),
		plain.write(t.Context(), numbered(io.ErrUnexpectedEOF, "new")),
	} {
		if entries, _ := os.ReadDir(inside); err == nil || len(entries) != 2 {
			t.Errorf("case %d left %v with error %v", i, entries, err)
		}
	}
	err = forced.write(t.Context(), numbered(nil, "link"))
	replaced, _ := os.ReadFile(filepath.Join(inside, "link"))
	if old, _ := os.ReadFile(kept); err != nil || string(old) != "old" || string(replaced) != "0" {
		t.Errorf("outside %q, inside %q, %v", old, replaced, err)
	}
}

func TestNothingIsWrittenThroughARestoredLink(t *testing.T) {
	outside := t.TempDir()
	to := Destination{Dir: t.TempDir(), Force: true}
	link := entry{name: "l", mode: fs.ModeSymlink | fs.ModePerm, link: outside}
	if err := to.restore(t.Context(), append([]entry{link}, numbered(nil, "l/a")...)); err != nil {
		t.Fatal(err)
	}
	// The link had to give way to the folder, and is now in the way of a second restore.
	if err := to.restore(t.Context(), numbered(nil, "l#2/b")); err == nil {
		t.Error("a file was restored below a link that leads outside")
	}
	if entries, _ := os.ReadDir(outside); len(entries) > 0 {
		t.Errorf("outside are %v", entries)
	}
}
