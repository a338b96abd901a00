package update

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
)

// stdinSource is the name of standard input.
const stdinSource = "stdin"

// sourceOf returns a document's source. A plain document with none, as in an index
// of format 1, is named after its source.
func sourceOf(info *document.Info) string {
	if info.Source != "" || info.Sequence {
		return info.Source
	}
	_, path, _ := document.CutCommit(info.Name)
	return path
}

// isFile reports whether a document is the whole of its source.
func isFile(info *document.Info) bool { return !info.Sequence && sourceOf(info) == info.Name }

// fileOf returns the file that was opened to read a document.
func fileOf(info *document.Info) string { return cmp.Or(info.Archive, sourceOf(info)) }

// wholePath spells a document's source with its archive, as --source takes it.
func wholePath(info *document.Info) string { return document.WholePath(info.Archive, sourceOf(info)) }

// isPipe reports whether a file's name is that of a pipe, and so says nothing of
// what was read. A shell names <(command) by its descriptor.
func isPipe(name string) bool {
	return name == stdinSource || name == "/dev/stdin" || strings.HasPrefix(name, "/dev/fd/") || strings.HasPrefix(name, "/proc/self/fd/")
}

// sources knows the files that documents came from.
type sources struct {
	base  string
	home  string            // the index's directory
	paths map[string]string // by source
	input map[string]bool   // by path
}

func newSources(base, home string) *sources {
	return &sources{base: absolute(base), home: absolute(home), paths: map[string]string{}, input: map[string]bool{}}
}

func absolute(dir string) string {
	if path, err := filepath.Abs(dir); err == nil {
		return path
	}
	return dir
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// path returns the same string for all spellings of a source, such as a.fa and
// ./a.fa.
func (s *sources) path(source string) string {
	path, known := s.paths[source]
	if !known {
		path = filepath.Clean(source)
		if !filepath.IsAbs(path) {
			path = filepath.Join(s.startOf(path), path)
		}
		s.paths[source] = path
	}
	return path
}

// startOf returns the directory that a relative source starts from. An index does not
// record where it was built. If that was not in the base, as when a nightly job
// follows a build by hand, the likeliest place is the index's own directory.
func (s *sources) startOf(source string) string {
	if s.base == s.home {
		return s.base
	}
	// The file may have been rotated away, and then its folder tells.
	for _, probe := range []string{source, filepath.Dir(source)} {
		for _, start := range []string{s.base, s.home} {
			if exists(filepath.Join(start, probe)) {
				return start
			}
		}
	}
	return s.base
}

// gone reports whether a source is neither in the input nor a file.
func (s *sources) gone(source string) bool {
	return !s.input[s.path(source)] && !exists(s.path(source))
}

// unpacked returns a source's path without the suffix of a compressor.
func (s *sources) unpacked(source string) string { return fastx.TrimCompressor(s.path(source)) }

// read notes that the input has a source, or an archive.
func (s *sources) read(source string) { s.input[s.path(source)] = true }

// sameArchive reports whether two documents are both from files, or both from one
// archive, which may have been compressed or unpacked since. Two archives that were
// piped in are not known to be the same.
func (s *sources) sameArchive(a, b *document.Info) bool {
	if a.Archive == "" || b.Archive == "" {
		return a.Archive == b.Archive
	}
	return !isPipe(a.Archive) && s.unpacked(a.Archive) == s.unpacked(b.Archive)
}

// remains reports whether an old source may still hold what it held, so that the
// same text in another is a copy. It may if it is a file that was not read now.
func (s *sources) remains(old, other string) bool {
	if s.input[s.path(old)] {
		return false
	}
	oldInfo, err := os.Stat(s.path(old))
	if err != nil {
		return false
	}
	otherInfo, err := os.Stat(s.path(other))
	return err != nil || !os.SameFile(oldInfo, otherInfo)
}

// family returns a source's path up to the first dot of its last element. That
// much stays when a log is rotated.
func (s *sources) family(source string) string {
	dir, name := filepath.Split(s.path(source))
	if dot := strings.IndexByte(name[min(1, len(name)):], '.'); dot >= 0 {
		name = name[:1+dot]
	}
	return dir + name
}

// rotatedFrom returns the families that a source may have been rotated from, in its
// own directory or the one above: app.log.1, app-0131.log and old/app.log.2.gz may
// each have been app.log.
func (s *sources) rotatedFrom(source string) (families []string) {
	dir, name := filepath.Split(s.path(source))
	above, _ := filepath.Split(filepath.Clean(dir))
	for end := 1; end < len(name); end++ {
		if strings.IndexByte(".-_", name[end]) >= 0 {
			families = append(families, dir+name[:end], above+name[:end])
		}
	}
	return families
}

// rotated reports whether a source has a name that rotating an old one could give.
// The same name in another directory is another file's.
func (s *sources) rotated(old, source string) bool {
	return filepath.Base(old) != filepath.Base(source) && slices.Contains(s.rotatedFrom(source), s.family(old))
}
