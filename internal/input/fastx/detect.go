package fastx

import (
	"bytes"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// What Detect can find.
const (
	// Other is a file that does not start like sequences.
	Other = ""
	// Lookalike is text that only starts with > or @, such as a quoted mail.
	Lookalike = "lookalike"
	FASTA     = "fasta"
	FASTQ     = "fastq"
)

const (
	// longRun is a number of residues in a row that no word of prose reaches.
	longRun = 20
	// peptide is a length that suffices in upper case under one-word headers.
	peptide = 8
	// conclusive is how many residues, with nothing amiss, settle the matter.
	conclusive = 240
)

// Detect tells sequences from other text by head, the start of a file in
// UTF-8. Where the content could be either, the file's name decides if it can,
// and otherwise the error says what is in doubt.
func Detect(head []byte, name string) (string, error) {
	lines := sampleLines{rest: head}
	first, ok := lines.next()
	if !ok || first[0] != '>' && first[0] != '@' {
		return Other, nil
	}
	e := evidence{line: lines.number}
	kind := FASTA
	if first[0] == '@' {
		kind = FASTQ
		e.weighFASTQ(first[1:], &lines)
	} else {
		e.weighFASTA(first[1:], &lines)
	}
	switch {
	case e.sure || namedAs(kind, name):
		return kind, nil
	case e.doubt == "":
		return Lookalike, nil
	}
	return Other, fmt.Errorf("line %d: cannot tell whether this is %s: %s", e.line, strings.ToUpper(kind), e.doubt)
}

// evidence is the case for sequences. With neither field set, there is none.
type evidence struct {
	sure  bool
	doubt string
	line  int // that the doubt concerns
}

func (e *evidence) weighFASTA(header []byte, lines *sampleLines) {
	var (
		clean, other composition // of the lines that are residues, and the rest
		headers      headerStyle
		otherLine    int
	)
	headers.add(header)
	for line, ok := lines.next(); ok; line, ok = lines.next() {
		c := compose(line)
		switch {
		case line[0] == '>':
			headers.add(line[1:])
		case c.foreign+c.blanks == 0:
			clean.add(c)
		case otherLine == 0:
			otherLine = lines.number
			fallthrough
		default:
			other.add(c)
		}
		if otherLine == 0 && clean.letters >= conclusive && clean.longest >= longRun {
			break
		}
	}
	if otherLine == 0 {
		e.weighResidues(clean, headers)
	} else if resembleSequences(clean, other, headers) {
		e.line, e.doubt = otherLine, "it looks like sequences, but this line has more than residues"
	}
}

// weighResidues judges a sample that is valid FASTA, as a short text can be.
func (e *evidence) weighResidues(c composition, headers headerStyle) {
	bare := !headers.quotes && !headers.described
	switch {
	case c.letters == 0 && !bare:
	case c.letters == 0:
		e.sure, e.doubt = c.symbols > 0, "it has headers but no sequence"
	case c.nucleotides(1) && (c.lower == 0 || c.longest > 4 || !headers.quotes),
		c.longest >= longRun && (c.lower == 0 || c.letters >= 2*longRun || !headers.quotes),
		c.longest >= peptide && c.lower == 0 && bare:
		e.sure = true
	case !headers.quotes:
		e.doubt = "its sequences are short enough to be words"
	}
}

// resembleSequences judges a sample that is not valid FASTA, by the lines that
// are residues and by the others.
func resembleSequences(clean, other composition, headers headerStyle) bool {
	if clean.longest >= longRun && clean.letters > other.letters/2 || other.nucleotides(longRun) || other.inBlocks() {
		return true
	}
	return !headers.quotes && (clean.nucleotides(4) || other.nucleotides(4))
}

func (e *evidence) weighFASTQ(header []byte, lines *sampleLines) {
	var sequence composition
	line, ok := lines.next()
	for ; ok && line[0] != '+' && line[0] != '@'; line, ok = lines.next() {
		sequence.add(compose(line))
	}
	clean := sequence.foreign+sequence.blanks == 0
	switch plus := ok && line[0] == '+'; {
	case !plus && clean && sequence.longest >= longRun && !ok:
		e.sure = true // a read longer than the sample, or a truncated file
	case !plus && clean && sequence.nucleotides(4):
		e.doubt = "a sequence follows this header, but no + line does"
	case !plus:
	case clean && (sequence.nucleotides(4) || sequence.longest >= longRun):
		e.sure = true
	case sequence.nucleotides(4):
		e.doubt = "the sequence after this header has more than residues"
	case clean && bytes.HasPrefix(header, line[1:]):
		scores := 0
		for want := sequence.letters + sequence.symbols; ok && scores < want; scores += len(line) {
			line, ok = lines.next()
		}
		e.sure = scores == sequence.letters+sequence.symbols
		e.doubt = "the record's sequence and quality scores differ in length"
	}
}

// headerStyle is what the lines that start with > are like.
type headerStyle struct {
	quotes    bool // one starts with a blank or a second >
	described bool // one has more than a word
}

func (h *headerStyle) add(header []byte) {
	h.quotes = h.quotes || len(header) == 0 || isBlank(header[0]) || header[0] == '>'
	h.described = h.described || bytes.ContainsAny(header, " \t")
}

// composition counts the kinds of bytes in some lines.
type composition struct {
	letters, lower, bases, symbols, blanks, foreign int
	// longest is the most letters on a line, and tens counts words of ten.
	longest, tens int
}

func compose(line []byte) composition {
	var c composition
	word := 0
	// A long line says no more than its start does.
	for _, b := range line[:min(len(line), 2*conclusive)] {
		word++
		switch {
		case isLetter(b):
			c.letters++
			c.lower += int(b & caseBit >> 5)
			if strings.IndexByte("acgtun", b|caseBit) >= 0 {
				c.bases++
			}
		case isSymbol(b):
			c.symbols++
		case isBlank(b):
			c.blanks++
			if word == 11 {
				c.tens++
			}
			word = 0
		default:
			c.foreign++
		}
	}
	c.longest = c.letters
	return c
}

func (c *composition) add(d composition) {
	*c = composition{
		c.letters + d.letters, c.lower + d.lower, c.bases + d.bases, c.symbols + d.symbols,
		c.blanks + d.blanks, c.foreign + d.foreign, max(c.longest, d.longest), c.tens + d.tens,
	}
}

// nucleotides reports whether there are that many letters, nearly all bases.
func (c *composition) nucleotides(atLeast int) bool {
	return c.letters >= atLeast && 10*c.bases >= 9*c.letters
}

// inBlocks reports whether the letters are mostly in groups of ten, as
// sequence databases print them.
func (c *composition) inBlocks() bool {
	return c.tens >= 2 && 20*c.tens > c.letters && c.letters >= 10*c.tens
}

// sampleLines gives the lines that are neither blank nor comments, trimmed.
type sampleLines struct {
	rest   []byte
	number int
}

func (s *sampleLines) next() ([]byte, bool) {
	for len(s.rest) > 0 {
		end := bytes.IndexAny(s.rest, "\r\n")
		if end < 0 {
			end = len(s.rest)
		}
		line := bytes.Trim(s.rest[:end], " \t")
		s.rest = bytes.TrimPrefix(bytes.TrimPrefix(s.rest[end:], []byte("\r")), []byte("\n"))
		s.number++
		if line = bytes.TrimPrefix(line, []byte(textfile.BOM)); len(line) > 0 && !IsComment(line[0]) {
			return line, true
		}
	}
	return nil, false
}

var extensions = map[string][]string{
	FASTA: {".fa", ".fasta", ".fna", ".faa", ".ffn", ".frn", ".fas", ".fsa", ".mfa", ".afa", ".pep", ".fst", ".mpfa"},
	FASTQ: {".fq", ".fastq"},
}

// NamedAsSequences reports whether a file's name promises FASTA or FASTQ.
func NamedAsSequences(name string) bool { return namedAs(FASTA, name) || namedAs(FASTQ, name) }

// namedAs reports whether a file's name, less a compressor's suffix, ends as
// those of the kind do.
func namedAs(kind, name string) bool {
	return slices.Contains(extensions[kind], strings.ToLower(path.Ext(document.TrimCompressor(name))))
}
