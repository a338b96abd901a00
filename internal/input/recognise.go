package input

// These functions recognise the formats of the table, and word its warnings.

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/flatfile"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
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

// startsAs recognises one of the kinds that fastx.Detect finds.
func startsAs(kind string) func(*sample) bool {
	return func(s *sample) bool { return s.sequences == kind }
}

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

func isGFF(s *sample) bool {
	name := strings.ToLower(fastx.TrimCompressor(s.name))
	return bytes.HasPrefix(s.start(), []byte("##gff-version")) || strings.HasSuffix(name, ".gff") || strings.HasSuffix(name, ".gff3")
}

func isTitled(s *sample) bool {
	kind, _ := fastx.Titled(s.text)
	return kind != fastx.Other
}

// The ways out that several formats share.
const (
	seqret    = "EMBOSS seqret converts it to FASTA"
	addHeader = "put a line such as >name before it, and use --format fasta"
)

func says(warning string) func(*file, *sample) {
	return func(f *file, _ *sample) { f.warn(warning) }
}

func unsearchable(name, wayOut string) func(*file, *sample) {
	return says("a file in the " + name + " format is indexed as plain text, in which its sequences are not found; " + wayOut)
}

func packedWith(name string) func(*file, *sample) {
	return says("a file is packed with " + name + ", which is not read, and is indexed as plain bytes; unpack it first")
}

// watchGFF warns only of a GFF file that has sequences. They follow all its features.
func watchGFF(f *file, _ *sample) {
	f.Stack(textfile.WatchFor(f.Reader.Reader, "##FASTA", func() {
		unsearchable("GFF", `sed '1,/^##FASTA/d' converts it to FASTA`)(f, nil)
	}))
}

func warnOfTitle(f *file, s *sample) {
	kind, line := fastx.Titled(s.text)
	f.warn("sequences follow a title, so their file is indexed as plain text; --format "+kind+" skips the title and reads them", "line", line)
}

// warnOfPackedName is only for a file on disk from which nothing was unpacked.
func warnOfPackedName(f *file, _ *sample) {
	if f.stored != nil && f.depth == 0 {
		f.warn("a file that is named like packed data does not start like any that is read, and is indexed as plain bytes; " +
			"unpack it first, or use --format zip if it unpacks itself")
	}
}
