// Package input turns files, directories, archives, standard input and git
// history into a stream of documents.
//
// It works in two steps. [List] finds the files, in a repeatable order, and
// reads none. A [Stream] then opens each in turn and decides by its first
// bytes what it is: compressed, an archive, sequences, or one plain document.
package input

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// maxName is the length of the longest document name, in bytes.
const maxName = fastx.MaxHeader

const (
	// encodingWide converts only the documents that show themselves to be
	// UTF-16, since a directory seldom holds nothing else.
	encodingWide = "utf-16"

	stdinPath = "-"
	stdinName = "stdin"
)

// Formats are the values of Config.Format.
var Formats = formatNames()

// Config says what to read and how.
type Config struct {
	// Paths are files, directories, globs, or "-" for Stdin.
	Paths []string
	// Base is the directory that relative Paths and Git start from, by default
	// the current one. It is no part of documents' names.
	Base string
	// Include and Exclude are globs that choose among the files found in
	// directories, archives and git history. Exclude wins.
	Include, Exclude []string
	// Format is one of Formats. Empty means "auto".
	Format string
	// Encoding, if set, is converted to UTF-8 in plain documents.
	Encoding string
	// KeepUTF8 leaves alone the lines that are valid UTF-8 already.
	KeepUTF8 bool
	// Names is one of Namings. Empty means "id".
	Names string
	// DropGaps leaves the gaps of an alignment out of sequences.
	DropGaps bool
	// KeepGoing reads on after a file that cannot be read: see [Stream.Failures].
	KeepGoing bool
	// Git is a repository whose history is read after Paths.
	Git string
	// GitPaths, if any, are the files, directories or globs in Git to read.
	GitPaths []string
	// Indexed, if set, reports whether an index has a version from Git already, and
	// returns it as that index names it. Such a version is not read.
	Indexed func(history.Version) (history.Version, bool)
	// Outputs are indexes being written. Neither they nor their temporary and
	// lock files are read, and it is an error to name one in Paths. One may be
	// a batch's work directory. They are not relative to Base.
	Outputs []string
	// Roots, if any, are the only directories from which a Stream reads. List
	// and Split run for the user who made the configuration, and ignore them.
	Roots []string
	// Stdin is what "-" reads, by default the standard input of the process.
	Stdin io.Reader

	keptLimit int64 // lowered by tests
}

// Validate checks the values that can be checked without the file system.
func (c Config) Validate() error {
	if c.Format != "" && !slices.Contains(Formats, c.Format) {
		return fmt.Errorf("input.format: unknown format %q: choose from %s", c.Format, strings.Join(Formats, ", "))
	}
	if c.Encoding != "" && textfile.Lookup(c.Encoding) == nil {
		return fmt.Errorf("input.encoding: unknown encoding %q: choose utf-16, utf-16le, utf-16be, "+
			"or another WHATWG label such as windows-1252 or shift_jis", c.Encoding)
	}
	if c.Names != "" && !slices.Contains(Namings, c.Names) {
		return fmt.Errorf("input.names: unknown naming %q: choose from %s", c.Names, strings.Join(Namings, ", "))
	}
	if slices.Contains(c.Paths, "") {
		return errors.New("input.paths: a path is empty")
	}
	if i := slices.Index(c.Paths, stdinPath); i >= 0 && slices.Contains(c.Paths[i+1:], stdinPath) {
		return errors.New("input.paths: standard input (-) can be read only once")
	}
	if c.Git == "" && len(c.GitPaths) > 0 {
		return errors.New("input.git_paths: there is no repository: set input.git")
	}
	if err := validateGlobs("input.include", c.Include); err != nil {
		return err
	}
	return validateGlobs("input.exclude", c.Exclude)
}

func validateGlobs(key string, globs []string) error {
	for _, glob := range globs {
		if glob == "" || !doublestar.ValidatePattern(glob) {
			return fmt.Errorf("%s: %q is not a glob: check its brackets and braces", key, glob)
		}
	}
	return nil
}

// Recorded returns the settings that later additions to an index should share,
// by their keys under [input]. It leaves out those that have their defaults.
func (s *Stream) Recorded() map[string]any {
	c := s.config
	values := map[string]any{
		"format": c.Format, "encoding": c.Encoding, "keep_utf8": c.KeepUTF8, "names": c.Names, "drop_gaps": c.DropGaps,
	}
	maps.DeleteFunc(values, func(_ string, value any) bool {
		return value == "" || value == false || value == formatAuto || value == namesID
	})
	return values
}

// format returns the format of files, with the default filled in.
func (c Config) format() string {
	if c.Format == "" {
		return formatAuto
	}
	return c.Format
}

// locate returns the absolute path of a path that the user gave. It does not
// clean it: link/.. is not the directory that holds the link.
func (c Config) locate(path string) (string, error) {
	if filepath.IsAbs(path) {
		return path, nil
	}
	base, err := filepath.Abs(c.Base)
	return join(base, path), err
}

func join(dir, name string) string {
	const separator = string(filepath.Separator)
	return strings.TrimSuffix(dir, separator) + separator + name
}
