package fastx

// These functions answer further questions about the head of a file, which
// Detect or the user has given a format.

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// TitleLines returns how many lines precede the first header of a kind. It is 0
// if they are only blanks and comments, if head has no header, or if one of them
// is a sequence that has lost its header, which must not be passed over.
func TitleLines(head []byte, kind string) int {
	count, _ := cutTitle(head, kind)
	return count
}

func headerMark(kind string) byte {
	if kind == FASTQ {
		return '@'
	}
	return '>'
}

// beginsALine reports whether mark begins a line of text other than the first.
func beginsALine(text []byte, mark byte) bool {
	for {
		before, after, found := bytes.Cut(text, []byte{mark})
		before = bytes.TrimRight(before, " \t")
		if !found || bytes.HasSuffix(before, []byte("\n")) || bytes.HasSuffix(before, []byte("\r")) {
			return found
		}
		text = after
	}
}

func cutTitle(head []byte, kind string) (count int, records []byte) {
	mark, lines := headerMark(kind), sampleLines{rest: head}
	for titled := false; ; titled = true {
		records = lines.rest
		line, ok := lines.next()
		if !ok || line[0] == mark && !titled {
			return 0, nil
		}
		if line[0] == mark {
			return lines.number - 1, records
		}
		if c := compose(line); c.foreign+c.blanks == 0 && (c.nucleotides(4) || c.longest >= 2*longRun) {
			return 0, nil
		}
	}
}

// Titled finds sequences that follow a title. It returns their kind and the line
// of the first header, or Other.
func Titled(head []byte) (kind string, line int) {
	// A longer preamble makes the file a text that quotes sequences.
	const maxTitle = 4 << 10
	for _, kind := range []string{FASTA, FASTQ} {
		if !beginsALine(head[:min(len(head), maxTitle)], headerMark(kind)) {
			continue
		}
		count, records := cutTitle(head, kind)
		if count == 0 {
			continue
		}
		found, _ := Detect(records, "") // a doubt gives Other
		survey := Survey(records)
		if found == kind && (kind == FASTQ || !survey.Wordlike) || kind == FASTA && survey.Printed {
			return kind, count + 1
		}
	}
	return Other, 0
}

// Traits are what the sequence lines at the start of a FASTA file are like.
type Traits struct {
	// Nucleotides says that nearly all letters are bases.
	Nucleotides bool
	// Printed says that they are laid out for reading, with blanks or numbers.
	Printed bool
	// Wordlike says that they are neither bases nor longer than words can be.
	Wordlike bool
}

// Survey returns the traits of the first sequences in head.
func Survey(head []byte) Traits {
	const enough, longestWord = 4 * conclusive, 27
	var all composition
	lines, wordlike := sampleLines{rest: head}, true
	for line, ok := lines.next(); ok && all.letters < enough; line, ok = lines.next() {
		if line[0] == '>' {
			continue
		}
		c := compose(line)
		all.add(c)
		if c.letters > longestWord && c.blanks+c.foreign == 0 && !bytes.ContainsAny(line, "_.") {
			wordlike = false
		}
	}
	bases := all.nucleotides(4)
	return Traits{Nucleotides: bases, Printed: all.blanks > 0 && (bases || all.inBlocks()), Wordlike: wordlike && !bases}
}

// textName matches the names of logs, rotated or not, and of other text.
var textName = regexp.MustCompile(`(\.(log|txt|text|out|err|md|csv|tsv|eml)|[_/-]log|syslog|messages)([.-][0-9-]+|\.old)?$`)

// Doubtful reports whether FASTA that Detect found is as likely to be text: its
// file is named like text, and its sequences could be words.
func Doubtful(head []byte, name string) bool {
	return textName.MatchString(strings.ToLower(document.TrimCompressor(name))) && Survey(head).Wordlike
}
