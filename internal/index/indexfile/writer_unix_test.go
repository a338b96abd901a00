//go:build unix

package indexfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
)

func TestPermissions(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	path := filepath.Join(t.TempDir(), "x.gidx")
	for _, want := range []fs.FileMode{0o640, 0o600} {
		must(0, appendTo(t.Context(), path, "a"))
		if mode := must(os.Stat(path)).Mode(); mode != want {
			t.Errorf("the mode is %v, want %v", mode, want)
		}
		must(0, os.Chmod(path, 0o600))
	}
}

func TestALinkStaysALink(t *testing.T) {
	dir, elsewhere := t.TempDir(), must(filepath.EvalSymlinks(t.TempDir()))
	link, target := filepath.Join(dir, "link"), filepath.Join(elsewhere, "x.gidx")
	must(0, os.Symlink(filepath.Join(elsewhere, "hop"), link))
	must(0, os.Symlink("x.gidx", filepath.Join(elsewhere, "hop")))
	must(0, appendTo(t.Context(), link, "while it dangles"))
	must(0, appendTo(t.Context(), link, "and again"))
	if documentsIn(target) != 2 || must(os.Lstat(link)).Mode().IsRegular() || !slices.Equal(Sidecars(link), Sidecars(target)) {
		t.Errorf("the target has %d documents; the link's sidecars are %q", documentsIn(target), Sidecars(link))
	}
	checkDirectory(t, elsewhere, "hop", "x.gidx")

	must(0, os.Symlink("loop", filepath.Join(dir, "loop")))
	if _, err := Create(t.Context(), filepath.Join(dir, "loop")); !errors.Is(err, syscall.ELOOP) {
		t.Errorf("a loop of links: %v", err)
	}
}

func TestAPipeIsRefused(t *testing.T) {
	dir := t.TempDir()
	pipe := filepath.Join(dir, "pipe")
	must(0, syscall.Mkfifo(pipe, 0o666))
	if _, err := Create(t.Context(), pipe); !says(err, "name a regular file") {
		t.Errorf("writing: %v", err)
	}
	if _, err := Open(pipe); !errors.Is(err, ErrNotIndex) {
		t.Errorf("reading: %v", err)
	}
	checkDirectory(t, dir, "pipe")
}
