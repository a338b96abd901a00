package input

// These functions recognise the formats of the table, and word its warnings.

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/flatfile"
)

// magic recognises a file by any of some signatures.
func magic(signatures ...string) func(*sample) bool {
	return func(s *sample) bool {
		return slices.ContainsFunc(signatures, func(signature string) bool { return bytes.HasPrefix(s.head, []byte(signature)) })
	}
}

// textMatches recognises a file by the start of its text. The expression is
// compiled on first use, since most commands read no input.
func textMatches(expression string) func(*sample) bool {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
	return func(s *sample) bool { return compiled().Match(s.start()) }
}

// start returns the first few lines of the text, without leading white space.
func (s *sample) start() []byte { return bytes.TrimLeft(s.text[:min(len(s.text), 512)], " \t\r\n") }

// isWordy recognises a log that only has the form of FASTA.
func isWordy(s *sample) bool { return s.sequences == fastx.FASTA && fastx.Doubtful(s.text, s.name) }

var isPIR = textMatches(`^>(P1|F1|D[LC]|R[LC]|N[13]|XX);`)

func isFlatFile(kind string) func(*sample) bool {
	return func(s *sample) bool { return flatfile.Detect(s.text) == kind }
}

// isWrappedBases recognises lines of bases that have one of the widths at which
// sequences are wrapped. Other lines may each be a whole read.
func isWrappedBases(s *sample) bool {
	const enough = 3
	width := bytes.IndexAny(s.start(), "\r\n")
	if width != 60 && width != 70 && width != 80 {
		return false
	}
	lines := bytes.Fields(s.start())
	return len(lines) >= enough && !slices.ContainsFunc(lines[:enough], func(line []byte) bool {
		return len(line) != width || len(bytes.Trim(line, "ACGTUNacgtun")) > 0
	})
}

// The ways out that several formats share.
const (
	seqret    = "EMBOSS seqret converts it to FASTA"
	addHeader = "put a line such as >name before it, and use --format fasta"
)

func says(warning string) func(*file, *sample) {
	return func(f *file, _ *sample) { f.warn(warning) }
}

// refusal returns the reader of a format that is not read.
func refusal(what string) func(*Stream, *file, *sample) error {
	return func(*Stream, *file, *sample) error {
		return errors.New(what + ". Or leave it out with --exclude, or index its bytes with --format plain")
	}
}

func unsearchable(name, wayOut string) func(*Stream, *file, *sample) error {
	return refusal("it is in the " + name + " format, whose sequences are not read: " + wayOut)
}

func packedWith(name string) func(*Stream, *file, *sample) error {
	return refusal("it is packed with " + name + ", which is not read: unpack it first")
}

// warnOfPackedName is only for a file on disk from which nothing was unpacked.
func warnOfPackedName(f *file, _ *sample) {
	if f.stored != nil && f.depth == 0 {
		f.warn("a file that is named like packed data does not start like any that is read, and is indexed as plain bytes; " +
			"unpack it first, or use --format zip if it unpacks itself")
	}
}
