package update

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
)

// Places finds the files that the paths of an index stand for.
type Places struct{ starts []string }

// PlacesOf returns those of an index, for input whose relative paths start from base.
func PlacesOf(index, base string) Places {
	// Abs fails only without a working directory, where no relative path leads anywhere.
	base, _ = filepath.Abs(base)
	home, _ := filepath.Abs(indexfile.Folder(index))
	return Places{slices.Compact([]string{base, home})}
}

// locate returns the same string for all spellings of a path. An index does not record
// where it was built. If that was not in the base, as when a nightly job follows a build
// by hand, the likeliest place is the index's own directory.
func (p Places) locate(path string) string {
	if path = filepath.Clean(path); filepath.IsAbs(path) {
		return path
	}
	if len(p.starts) > 1 {
		for _, probe := range []string{path, filepath.Dir(path)} { // the file may have been rotated away
			for _, start := range p.starts {
				if stat(filepath.Join(start, probe)) != nil {
					return filepath.Join(start, path)
				}
			}
		}
	}
	return filepath.Join(p.starts[0], path)
}

// findStart adds the directory in which the index was built, if the input shows it: an
// absolute path ends with a relative one of the index that leads nowhere.
func (u *Update) findStart() {
	astray := map[string]bool{}
	for _, old := range u.old {
		if path := filepath.Clean(cmp.Or(old.Archive, old.Path)); old.disk != "" && !filepath.IsAbs(path) && stat(old.disk) == nil {
			astray[path] = true
		}
	}
	for _, a := range u.arrivals {
		for rest := a.disk; rest != "" && filepath.IsAbs(cmp.Or(a.Archive, a.Path)); {
			if _, rest, _ = strings.Cut(rest, string(filepath.Separator)); astray[rest] {
				u.starts = append(u.starts, strings.TrimSuffix(a.disk, rest))
				for _, old := range u.old {
					old.place = u.placeOf(&old.File)
				}
				return
			}
		}
	}
}

func stat(path string) fs.FileInfo {
	info, _ := os.Stat(path) // what cannot be seen counts as absent
	return info
}

// A place is where a file is.
type place struct {
	// exact is its path. That of a member is the one that it would have if it were unpacked.
	exact string
	// path and archive lack the suffixes of compressors, as the file does when it is restored.
	path, archive string
	// disk is the file that was opened to read it, or "" if none can be again.
	disk string
}

func (p Places) placeOf(f *document.File) (at place) {
	at.exact = p.locate(f.Path)
	at.path, at.disk = document.TrimCompressor(at.exact), at.exact
	if f.Archive != "" {
		at.disk = p.locate(f.Archive)
		at.archive = document.TrimCompressor(at.disk)
	}
	if f.Piped || isVersion(f) {
		at.disk = ""
	}
	return at
}

// isVersion reports whether a file comes from git. Two versions with the same bytes are
// different documents, so only git's ids can tell which are new.
func isVersion(f *document.File) bool {
	_, _, ok := document.CutCommit(f.Path)
	return ok
}

// wholePath spells a file with its archive, as --source takes it.
func wholePath(f *document.File) string {
	return document.WholePath(f.Archive, cmp.Or(f.Path, "a document"))
}

// sameTime allows for the archivers and compressors that keep only whole seconds.
func sameTime(a, b time.Time) bool {
	return !a.IsZero() && a.Unix() == b.Unix() && (a.Equal(b) || a.Nanosecond() == 0 || b.Nanosecond() == 0)
}
