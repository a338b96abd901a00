// Package input turns files, directories, archives, standard input and git
// history into a stream of documents.
//
// It works in two steps. [List] finds the files, in a repeatable order, and
// reads none. A [Stream] then opens each in turn and decides by its first
// bytes what it is: compressed, an archive, sequences, or one plain document.
package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/system/access"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// maxName is the length of the longest document name, in bytes.
const maxName = fastx.MaxHeader

const (
	// encodingMarked is UTF-16 with a byte-order mark, which needs no asking for.
	encodingMarked = "utf-16"

	stdinPath = "-"
	stdinName = "stdin"
)

// Config says what to read and how. The public pipeline.Files has the same fields.
//
// A field with a JSON name is an option, and its tags are all that declares it.
// The name is its key under [input]. With "help" it also has a flag, and with
// "recorded" an index keeps its value for later additions. See [Options].
type Config struct {
	// Paths are files, directories, globs, or "-" for Stdin.
	Paths []string `json:"paths,omitempty"`
	// Git is a repository whose history is read after Paths.
	Git string `json:"git,omitempty" help:"index every version of the files in <REPO>; the arguments are then paths within it"`
	// GitPaths, if any, are the files, directories or globs in Git to read.
	GitPaths []string `json:"git_paths,omitempty"`
	// Include is globs that choose among the files found in directories, archives
	// and git history.
	Include []string `json:"include,omitempty" help:"in directories, archives and repositories, read only what matches <GLOB>; may be repeated"`
	// Exclude is globs that leave files out. It wins over Include.
	Exclude []string `json:"exclude,omitempty" help:"leave out what matches <GLOB>; may be repeated"`
	// Format overrides the detection of formats. Empty means "auto".
	Format string `json:"format,omitempty" recorded:"true" help:"format of the inputs"`
	// Encoding, if set, is converted to UTF-8 in plain documents.
	Encoding string `json:"encoding,omitempty" recorded:"true" help:"convert text from the encoding <NAME>, such as windows-1252, to UTF-8"`
	// KeepUTF8 has Encoding convert only the lines that are not valid UTF-8.
	KeepUTF8 bool `json:"keep_utf8,omitempty" recorded:"true" help:"with --encoding, convert only the lines that are not valid UTF-8"`
	// Names says how records are named: "id" (or ""), "header" or "source".
	Names string `json:"names,omitempty" recorded:"true" help:"name a sequence by its id, its whole header, or as FILE#ID"`
	// DropGaps leaves the gaps of an alignment out of sequences.
	DropGaps bool `json:"drop_gaps,omitempty" recorded:"true" help:"leave the gaps of an alignment out of sequences"`
	// KeepGaps makes the gaps of an alignment letters, which no search passes over.
	KeepGaps bool `json:"keep_gaps,omitempty" recorded:"true" help:"make the gaps of an alignment letters, which searches do not pass over"`
	// Samples says what a sample is: "auto" (or ""), "files" or "records".
	Samples string `json:"samples,omitempty" recorded:"true" help:"what counts as a sample in a file of sequences"`
	// DropQualities leaves the quality scores of FASTQ out of the index.
	DropQualities bool `json:"drop_qualities,omitempty" recorded:"true" help:"do not keep the qualities of FASTQ, which then comes back as FASTA"`
	// KeepGoing keeps what can be read of a damaged or unreadable file, and lists
	// the file instead of failing.
	KeepGoing bool `json:"keep_going,omitempty" help:"keep what can be read of damaged files, list them, and exit with status 1"`

	// Dir is the directory that relative Paths and Git start from, by default the
	// current one. It is no part of documents' names.
	Dir string `json:"-"`
	// Stdin is what "-" reads, by default the standard input of the process.
	Stdin io.Reader `json:"-"`

	// The methods below set these, which users of pipeline.Files must not see.
	outputs, roots  []string
	indexed         func(history.Version) (history.Version, bool)
	units           []Unit
	listed, checked bool
	choose          func(*document.File) Choice

	keptLimit int64 // lowered by tests
}

// Writing returns c with the indexes that are being written. Neither they nor their
// temporary and lock files are read, and it is an error to name one in Paths. One
// may be a batch's work directory. They are not relative to Dir.
func (c Config) Writing(outputs ...string) Config {
	c.outputs = outputs
	return c
}

// Within returns c with the only directories from which a Stream may read, if
// there are any. List and Split run for the user who made c, and ignore them.
func (c Config) Within(roots ...string) Config {
	c.roots = roots
	return c
}

// Skipping returns c with a function that reports whether an index has a version
// from Git already, and returns it as that index names it. Such a version is not read.
func (c Config) Skipping(indexed func(history.Version) (history.Version, bool)) Config {
	c.indexed = indexed
	return c
}

// Listed returns c with some of the units that List or Split gave, perhaps on
// another machine. Open reads those in place of Paths and Git, and a file that has
// changed since it was listed is an error.
func (c Config) Listed(units []Unit) Config {
	c.units, c.listed, c.checked = units, true, true
	return c
}

// A Choice says what is done with a file.
type Choice struct {
	// Skip passes over it.
	Skip bool
	// Hasher, if set, is given its bytes in place of a new one.
	Hasher *document.Hasher
	// Twin, if set, says of each record, by its place, whether it is a document that the index
	// has already, and which. The stream's own documents count from 0.
	Twin func(record int) (document int, ok bool)
}

// Choosing returns c with the units that List gave, and a function that is asked of each
// file, folder and link before it is read. It knows their names, modes and times.
func (c Config) Choosing(units []Unit, choose func(*document.File) Choice) Config {
	c.units, c.listed, c.choose = units, true, choose
	return c
}

// LimitReaders leaves out of an audience all who cannot read one of the units.
func (c Config) LimitReaders(readers *access.Audience, units []Unit) {
	previous := ""
	for _, u := range units {
		switch stdin, isFile := cmp.Or[io.Reader](c.Stdin, os.Stdin).(*os.File); {
		case u.File == stdinPath && isFile:
			readers.LimitToOpen(stdin)
		case u.Pipe || u.File == previous || u.Mode&fs.ModeSymlink != 0:
		case u.Blob != "":
			readers.Limit(filepath.Join(u.File, ".git", "objects"))
			readers.Limit(u.File)
		default:
			readers.Limit(u.File)
		}
		previous = u.File
	}
}

// spoolDir returns the folder for temporary files that may be as large as the index.
func (c Config) spoolDir() string {
	if len(c.outputs) == 0 {
		return ""
	}
	return indexfile.Folder(c.outputs[0])
}

// encodingOf returns the encoding of a file that begins with head, or nil for UTF-8.
func (c Config) encodingOf(head []byte) *textfile.Encoding {
	if marked := textfile.Marked(head); marked != nil || bytes.HasPrefix(head, []byte(textfile.BOM)) || strings.EqualFold(c.Encoding, encodingMarked) {
		return marked
	}
	return textfile.Named(c.Encoding)
}

// wideOf is encodingOf for sequences, whose letters are the same in all but UTF-16 and UTF-32.
func (c Config) wideOf(head []byte) *textfile.Encoding {
	if e := c.encodingOf(head); e != nil && e.Mark != "" {
		return e
	}
	return nil
}

// Empty reports whether c names no input.
func (c Config) Empty() bool { return len(c.Paths) == 0 && c.Git == "" && !c.listed }

// validate checks the values that can be checked without the file system.
func (c Config) validate() error {
	for _, o := range Options {
		if err := c.check(o); err != nil {
			return fmt.Errorf("input.%s: %w", o.Key, err)
		}
	}
	if c.KeepGaps && c.DropGaps {
		return errors.New("input.keep_gaps and input.drop_gaps exclude each other")
	}
	if c.Git == "" && len(c.GitPaths) > 0 {
		return errors.New("input.git_paths: there is no repository: set input.git")
	}
	return nil
}

// check says what is wrong with the value of one option.
func (c Config) check(o Option) error {
	if word, _ := o.Get(c).(string); word != "" && o.Choices != nil && !slices.Contains(o.Choices, word) {
		return fmt.Errorf("unknown value %q: choose from %s", word, strings.Join(o.Choices, ", "))
	}
	switch o.Key {
	case "paths":
		if slices.Contains(c.Paths, "") {
			return errors.New("a path is empty")
		}
		if i := slices.Index(c.Paths, stdinPath); i >= 0 && slices.Contains(c.Paths[i+1:], stdinPath) {
			return errors.New("standard input (-) can be read only once")
		}
	case "include", "exclude":
		for _, glob := range o.Get(c).([]string) {
			if glob == "" || !doublestar.ValidatePattern(glob) {
				return fmt.Errorf("%q is not a glob: check its brackets and braces", glob)
			}
		}
	case "encoding":
		if c.Encoding != "" && textfile.Named(c.Encoding) == nil {
			return fmt.Errorf("unknown encoding %q: choose utf-16le, utf-16be, "+
				"or another WHATWG label such as windows-1252 or shift_jis", c.Encoding)
		}
	}
	return nil
}

// format returns the format of files, with the default filled in.
func (c Config) format() string { return cmp.Or(c.Format, formatAuto) }

// locate returns the absolute path of a path that the user gave. It does not
// clean it: link/.. is not the directory that holds the link.
func (c Config) locate(path string) (string, error) {
	if filepath.IsAbs(path) {
		return path, nil
	}
	base, err := filepath.Abs(c.Dir)
	return join(base, path), err
}

func join(dir, name string) string {
	const separator = string(filepath.Separator)
	return strings.TrimSuffix(dir, separator) + separator + name
}
