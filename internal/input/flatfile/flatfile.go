// Package flatfile turns the flat files of GenBank and EMBL into FASTA, as a
// stream. GenPept is laid out like the first, and UniProt like the second.
//
// A record begins with a LOCUS or ID line. Annotations follow, each under a
// keyword at the start of a line, then the sequence in numbered lines after ORIGIN
// or SQ, and last a line with //. The FASTA has the id, the description and the
// sequence. All else goes to the record's residue.
package flatfile

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/residue"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// The formats.
const (
	GenBank = "genbank"
	EMBL    = "embl"
)

const (
	// lineWidth is that of the FASTA, and of both formats' own sequence lines.
	lineWidth = 60
	// maxLine leaves room for a bacterial genome that is not wrapped.
	maxLine = 64 << 20
)

// A dialect has the keywords of a format.
type dialect struct {
	name                                             string
	start, accession, version, description, residues string
}

var dialects = map[string]dialect{
	GenBank: {"GenBank", "LOCUS", "ACCESSION", "VERSION", "DEFINITION", "ORIGIN"},
	EMBL:    {"EMBL", "ID", "AC", "SV", "DE", "SQ"},
}

var (
	// statedLength finds the sequence's length in a record's first line.
	statedLength = regexp.MustCompile(`(?i)\s(\d+)\s+(bp|aa)\b`)
	// emblVersion finds the version that EMBL gives in that line.
	emblVersion = regexp.MustCompile(`;\s*SV (\d+);`)
)

// Detect returns the format of a file that begins with head, or "". The first
// record may follow a preamble, as it does in the files of a GenBank release.
func Detect(head []byte) string {
	head = plainBlanks(head[:min(len(head), 2<<10)])
	if !bytes.Contains(head, []byte("LOCUS")) && !bytes.Contains(head, []byte("ID ")) && !bytes.Contains(head, []byte("ID\t")) {
		return ""
	}
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
		switch keyword, _ := cutWord(bytes.TrimSpace(line)); {
		case keyword == "LOCUS" && (statedLength.Match(line) || bytes.Contains(head, []byte("ORIGIN"))):
			return GenBank
		case keyword == "ID" && statedLength.Match(line) && bytes.ContainsRune(line, ';'):
			return EMBL
		}
	}
	return ""
}

// plainBlanks replaces the no-break spaces of text that was copied from a web page.
func plainBlanks(text []byte) []byte {
	const noBreak = "\u00a0"
	if !bytes.Contains(text, []byte(noBreak)) {
		return text
	}
	return bytes.ReplaceAll(text, []byte(noBreak), []byte(" "))
}

// cutWord splits a line at its first blank. The word of an indented line is empty.
func cutWord(line []byte) (word string, rest []byte) {
	end := bytes.IndexAny(line, " \t")
	if end < 0 {
		end = len(line)
	}
	return string(line[:end]), bytes.TrimSpace(line[end:])
}

// A Reader gives FASTA.
type Reader struct {
	dialect
	text *textfile.Scanner
	warn func(message string, args ...any)
	line []byte
	out  bytes.Buffer // FASTA that has yet to be read
	err  error

	recorder *residue.Recorder
	dropGaps bool
	// ended has the residues that are complete, and have not been asked for.
	ended []*io.SectionReader
	// records counts those that have begun.
	records int

	// started says that a record has been met, if only the end of one.
	started bool
	// outside is the first line since the last record that is part of none, or 0.
	outside int64
	// current is nil between records.
	current *record
}

type record struct {
	line                      int64
	indent                    int // of its first line
	locus, accession, version string
	description               []string
	keyword                   string // of the annotation being read
	inSequence                bool
	taken                     bool  // the line just read is one of the sequence
	stated, length            int64 // stated is -1 if the record gives no length
}

// NewReader returns the records of r, which is UTF-8 text in one of the formats, as FASTA
// for a reader with the given options. It tells warn of records that lack some of their sequence.
func NewReader(r *bufio.Reader, format string, options fastx.Options, warn func(message string, args ...any)) *Reader {
	reader := &Reader{dialect: dialects[format], text: textfile.NewScanner(r), warn: warn, recorder: options.Residue, dropGaps: options.DropGaps}
	reader.text.Passed = reader.recorder.Literal
	return reader
}

// Read stops once a residue is waiting, so that few are in memory.
func (r *Reader) Read(p []byte) (int, error) {
	for r.out.Len() < len(p) && r.err == nil && (r.out.Len() == 0 || len(r.ended) == 0) {
		r.err = r.takeLine()
	}
	if r.out.Len() == 0 {
		return 0, r.err
	}
	return r.out.Read(p)
}

// NextResidue returns that of the next record, which must have been read to its end. It
// is nil if the record is cut short by an error.
func (r *Reader) NextResidue() (next *io.SectionReader) {
	if len(r.ended) > 0 {
		next, r.ended = r.ended[0], r.ended[1:]
	}
	return next
}

func (r *Reader) takeLine() (err error) {
	for r.text.EndLine() != "" {
	}
	switch {
	case r.text.Failed():
		return r.text.Err()
	case !r.text.More():
		r.text.Settle()
		if err := r.finish(); err != nil {
			return err
		}
		return cmp.Or(r.endResidue(), io.EOF)
	}
	if r.line, err = r.text.ClaimRest(r.line[:0], maxLine); err != nil {
		return err
	}
	c, records := r.current, r.records
	if err := r.take(r.line); err != nil {
		return err
	}
	if r.records > max(records, 1) { // all that precedes a record's first line goes with the one before
		err = r.endResidue()
	}
	if c != nil && c.taken {
		c.taken = false
		r.recorder.Sift(r.line, r.isIndexed)
	} else {
		r.recorder.Literal(r.line)
	}
	return err
}

func (r *Reader) isIndexed(b byte) bool {
	return fastx.IsResidue(b) && (!r.dropGaps || !fastx.IsGap(b))
}

func (r *Reader) endResidue() error {
	if r.records == 0 {
		return nil
	}
	residue, err := r.recorder.End(&document.Info{Sequence: true})
	r.ended = append(r.ended, residue)
	return err
}

// take deals with one line.
func (r *Reader) take(line []byte) error {
	line = plainBlanks(bytes.TrimPrefix(line, []byte(textfile.BOM))) // files may have been joined
	trimmed := bytes.TrimSpace(line)
	c := r.current
	switch {
	case len(trimmed) == 0:
		return nil
	case c == nil:
		r.begin(line)
		return nil
	case string(trimmed) == "//":
		r.end()
		return nil
	}
	// A record that was pasted from elsewhere may be indented as a whole.
	indent := len(line) - len(bytes.TrimLeft(line, " \t"))
	keyword, rest := cutWord(line[min(indent, c.indent):])
	switch {
	case keyword == r.start:
		return r.syntaxf(c.line, "the record has no // before the next begins, so it may be truncated")
	case c.inSequence:
		return r.takeResidues(trimmed)
	}
	r.annotate(keyword, string(rest))
	return nil
}

// begin starts a record if the line is the first of one.
func (r *Reader) begin(line []byte) {
	unindented := bytes.TrimLeft(line, " \t")
	keyword, rest := cutWord(unindented)
	if keyword != r.start {
		r.outside = cmp.Or(r.outside, r.text.Line)
		r.started = r.started || keyword == r.residues || keyword == "//"
		return
	}
	r.warnOfOutside()
	c := &record{line: r.text.Line, indent: len(line) - len(unindented), locus: firstID(string(rest)), stated: -1}
	if found := statedLength.FindSubmatch(rest); found != nil {
		c.stated, _ = strconv.ParseInt(string(found[1]), 10, 64) // too large a number fits no sequence either
	}
	if found := emblVersion.FindSubmatch(rest); found != nil && c.locus != "" {
		c.version = c.locus + "." + string(found[1])
	}
	r.current, r.started = c, true
	r.records++
}

// warnOfOutside points out text that belongs to no record. The preamble of a
// release file is not worth that.
func (r *Reader) warnOfOutside() {
	if r.outside != 0 && r.started {
		r.warn("text outside "+r.name+" records is not searched; check that no record has lost its "+r.start+" line", "line", r.outside)
	}
	r.outside = 0
}

// firstID returns the first word of text, or "" if that only stands in for an id
// that the record does not have.
func firstID(text string) string {
	id, _ := cutWord([]byte(text))
	id = strings.TrimSuffix(id, ";")
	if id == "." || id == "XXX" || strings.EqualFold(strings.Trim(id, "<>"), "unknown") {
		return ""
	}
	return id
}

// annotate takes a line before the sequence. One without a keyword continues the last.
func (r *Reader) annotate(keyword, text string) {
	c := r.current
	c.keyword = cmp.Or(keyword, c.keyword)
	switch {
	case c.keyword == r.description && text != ".":
		c.description = append(c.description, text)
	case keyword == r.accession:
		c.accession = cmp.Or(c.accession, firstID(text))
	case keyword == r.version && strings.Contains(text, "."):
		c.version = firstID(text)
	case keyword == r.residues:
		r.writeHeader()
	}
}

func (c *record) id() string { return cmp.Or(c.version, c.accession, c.locus) }

func (r *Reader) writeHeader() {
	c := r.current
	header := c.id()
	if header != "" && len(c.description) > 0 {
		header += " " + strings.TrimSuffix(strings.Join(c.description, " "), ".")
	}
	r.out.WriteString(">" + strings.TrimSpace(header) + "\n")
	c.inSequence = true
}

// takeResidues copies a line of the sequence without its blanks and numbers.
func (r *Reader) takeResidues(line []byte) error {
	c := r.current
	c.taken = true
	for i, b := range line {
		switch {
		case b == ' ' || b == '\t' || '0' <= b && b <= '9':
			continue
		case !fastx.IsResidue(b):
			return r.syntaxf(r.text.Line, "found %q in a sequence", line[i:i+1])
		}
		r.out.WriteByte(b)
		c.length++
		if c.length%lineWidth == 0 {
			r.out.WriteByte('\n')
		}
	}
	return nil
}

func (r *Reader) end() {
	c := r.current
	switch {
	case !c.inSequence:
		r.writeHeader()
		r.warn("a "+r.name+" record has no sequence, and is indexed as empty; download it with its sequence, or as FASTA",
			"record", c.id(), "line", c.line)
	case c.stated >= 0 && c.stated != c.length:
		r.warn("a "+r.name+" record has another length than its first line states; check that it is whole",
			"record", c.id(), "line", c.line, "stated", c.stated, "found", c.length)
	}
	if c.length%lineWidth != 0 {
		r.out.WriteByte('\n')
	}
	r.current = nil
}

// finish deals with the end of the file.
func (r *Reader) finish() error {
	switch c := r.current; {
	case c != nil && c.inSequence && c.length == c.stated: // only the last // is missing
		r.end()
	case c != nil:
		return r.syntaxf(c.line, "the file ends before the record's //, so it may be truncated")
	case !r.started && r.outside != 0:
		return r.syntaxf(r.outside, "no record starts with %s; set input.format to the format that the file has, or leave it out with --exclude", r.start)
	}
	r.warnOfOutside()
	return nil
}

func (r *Reader) syntaxf(line int64, format string, args ...any) error {
	return fmt.Errorf("line %d: not valid %s: %s", line, r.name, fmt.Sprintf(format, args...))
}
