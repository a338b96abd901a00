// Package fastx recognises and parses FASTA and FASTQ as a stream: neither a
// line nor a record is ever held whole.
//
// Nearly all bytes are residues in long stretches of one case, which
// copyResidues checks, upper-cases and copies in a single pass. Whatever stops
// it, other than a line end at the expected width, is handled a byte at a time.
package fastx

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/residue"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// MaxHeader is the length of the longest header line, in bytes.
const MaxHeader = 1 << 20

// Options say what a Reader accepts.
type Options struct {
	// FASTQ selects that format instead of FASTA.
	FASTQ bool
	// AnySymbol takes printable ASCII other than > for a residue, and not
	// only letters and the symbols for gaps, stops and unknowns.
	AnySymbol bool
	// InnerBlanks drops blanks between the residues of a line.
	InnerBlanks bool
	// Nucleotides keeps InnerBlanks from joining prose to a sequence: the word
	// after a blank must have only nucleotide codes.
	Nucleotides bool
	// Numbers drops the position numbers that stand between blanks, and the //
	// that ends a sequence copied from a database.
	Numbers bool
	// DropGaps leaves out the symbols for gaps.
	DropGaps bool
	// Title is the number of lines to pass over at the start.
	Title int
	// Residue is told all the bytes of the text, and gives each record's Residue.
	Residue *residue.Recorder
	// Advice ends the message of each syntax error.
	Advice string
}

// A Reader gives records one after another, with their letters in upper case.
type Reader struct {
	text    *textfile.Scanner
	options Options
	header  []byte
	err     error
	record
}

// record is the state of the record being read.
type record struct {
	info document.Info
	line int64 // of the header
	open bool  // its end has not been reached

	// first is 'a' in a lower-case run, which began at runStart, or else 'A'.
	first    byte
	runStart int64

	gaps   int64 // met so far, whether dropped or not
	column int64 // residues so far on this line
	width  int64 // residues on the first line, once it has ended
	// empty says that there was an empty line, and emptyEnd is the record's length at the first.
	empty    bool
	emptyEnd int64
}

// NewReader returns a Reader of UTF-8 text.
func NewReader(r *bufio.Reader, options Options) *Reader {
	reader := &Reader{text: textfile.NewScanner(r), options: options}
	reader.text.Passed = options.Residue.Literal
	for range options.Title {
		reader.skipLine()
	}
	return reader
}

// Info describes the current record. All but its header is complete only once
// Read has returned io.EOF.
func (r *Reader) Info() document.Info { return r.info }

// Line returns the number of the current record's header line.
func (r *Reader) Line() int64 { return r.line }

// Gaps returns how many gaps the current record has had so far.
func (r *Reader) Gaps() int64 { return r.gaps }

// Next moves to the next record, and returns io.EOF after the last.
func (r *Reader) Next() error {
	if r.open {
		_, r.err = io.Copy(io.Discard, r)
	}
	if r.err == nil {
		r.err = r.readHeader()
	}
	return r.err
}

func (r *Reader) readHeader() error {
	if err := r.findHeader(); err != nil {
		return err
	}
	var err error
	if r.header, err = r.text.ClaimRest(r.header[:0], MaxHeader); err != nil {
		return err
	}
	r.options.Residue.Header()
	header := string(r.header)
	r.record = record{line: r.text.Line, open: true, first: 'A'}
	r.info = document.Info{Name: firstWord(header), Header: header, Sequence: true, CRLF: r.text.EndLine() == "\r\n"}
	return nil
}

func firstWord(header string) string {
	for header != "" && isBlank(header[0]) {
		header = header[1:]
	}
	for i := range len(header) {
		if isBlank(header[i]) {
			return header[:i]
		}
	}
	return header
}

// findHeader consumes up to and including the mark that opens a header.
func (r *Reader) findHeader() error {
	mark := byte('>')
	if r.options.FASTQ {
		mark = '@'
	}
	for !r.text.Skip(mark) {
		if !r.text.More() {
			return r.text.Err()
		}
		if b := r.text.Window[0]; !r.skipFiller() {
			return r.syntaxf(r.text.Line, "found %s where a header should start with %q", quote(b), mark)
		}
	}
	return nil
}

// skipFiller consumes something that means nothing before a line's content:
// a blank, a line end, a comment, or the byte-order mark of a file that was
// joined to another.
func (r *Reader) skipFiller() bool {
	switch b := r.text.Window[0]; {
	case isBlank(b):
		return r.text.Skip(b)
	case IsComment(b):
		r.skipLine()
		return true
	case b == textfile.BOM[0]:
		return r.text.Skip(b) && r.text.Skip(textfile.BOM[1]) && r.text.Skip(textfile.BOM[2])
	}
	return r.text.EndLine() != ""
}

func (r *Reader) skipLine() {
	for len(r.text.Piece()) > 0 {
	}
	r.text.EndLine()
}

// Read reads the current record's residues, and returns io.EOF at their end.
func (r *Reader) Read(p []byte) (n int, err error) {
	for r.open && r.err == nil && n < len(p) {
		n += r.copyLines(p[n:])
		if n < len(p) {
			var k int
			k, r.err = r.step(p[n:])
			n += k
		}
	}
	if r.err != nil && r.open {
		_ = r.closeRecord() // so that Info describes what was read
	}
	if r.err == nil && !r.open && n == 0 {
		return 0, io.EOF
	}
	return n, r.err
}

// copyLines is the fast path: residues of the current case, on lines of the
// record's width.
func (r *Reader) copyLines(p []byte) (n int) {
	r.text.Settle()
	window, column, lines, end := r.text.Window, r.column, int64(0), crlf
	if !r.info.CRLF {
		end = crlf[1:]
	}
	for {
		k := copyResidues(p[n:], window, r.first)
		n, column, window = n+k, column+int64(k), window[k:]
		if column != r.width || column == 0 || len(window) < 2 || window[0] != end[0] || window[len(end)-1] != '\n' {
			break
		}
		window, column = window[len(end):], 0
		lines++
	}
	r.text.Window = window
	consumed, gaps := r.text.Claim(), bytes.Count(p[:n], []byte{'-'})
	switch recorder := r.options.Residue; {
	case gaps > 0 && r.options.DropGaps:
		n = len(slices.DeleteFunc(p[:n], IsGap))
		recorder.Sift(consumed, isLetter)
	case lines == 0:
		recorder.Text(int64(n))
	default:
		recorder.Text(r.width - r.column)
		recorder.Lines(end, r.width, lines-1)
		recorder.Lines(end, column, 1)
	}
	r.text.Line += lines
	r.column, r.gaps, r.info.Length = column, r.gaps+int64(gaps), r.info.Length+int64(n)
	return n
}

var crlf = []byte("\r\n")

// step deals with the byte that stopped copyLines, and may put it in p.
func (r *Reader) step(p []byte) (int, error) {
	if !r.text.More() {
		if r.text.Failed() {
			return 0, r.text.Err()
		}
		if r.options.FASTQ {
			return 0, r.syntaxf(r.line, "the file ends before the record's + line, so it may be truncated")
		}
		return 0, r.closeRecord()
	}
	switch b := r.text.Window[0]; {
	case isLetter(b):
		r.setCase('A' | b&caseBit)
	case r.column == 0 && b == '>' && !r.options.FASTQ:
		return 0, r.closeRecord()
	case r.column == 0 && b == '+' && r.options.FASTQ:
		if err := r.skipQualities(); err != nil {
			return 0, err
		}
		return 0, r.closeRecord()
	case r.column == 0 && b == '@' && r.options.FASTQ:
		return 0, r.syntaxf(r.line, "the record has no + line")
	case r.column > 0 && (b == '\n' || b == '\r'):
		r.closeLine()
		r.text.EndLine()
	case !r.empty && !r.options.FASTQ && (b == '\n' || b == '\r'):
		r.empty, r.emptyEnd = true, r.info.Length
		r.text.EndLine()
	case r.column > 0 && isBlank(b):
		return 0, r.skipBlanks()
	case r.column == 0 && r.options.Numbers && (isDigit(b) || b == '/'):
		return 0, r.skipNumber()
	case isSymbol(b), r.options.AnySymbol && b > ' ' && b < 0x7f && b != '>' && (r.column > 0 || !IsComment(b)):
		r.text.Settle()
		p[0], r.text.Window = b, r.text.Window[1:]
		r.column++
		if IsGap(b) {
			r.gaps++
			if r.options.DropGaps {
				return 0, nil
			}
		}
		r.text.Claim()
		r.options.Residue.Text(1)
		r.info.Length++
		return 1, nil
	case r.column > 0 && b == '>':
		return 0, r.syntaxf(r.text.Line, "found '>' inside a sequence, as when a file with no final newline is joined to another")
	case r.column > 0 || !r.skipFiller():
		return 0, r.syntaxf(r.text.Line, "found %s in a sequence", quote(b))
	}
	return 0, nil
}

// setCase starts a run of the case whose alphabet begins with first.
func (r *Reader) setCase(first byte) {
	if first == r.first {
		return
	}
	if r.first == 'a' {
		r.info.Lower = append(r.info.Lower, document.Run{Start: r.runStart, End: r.info.Length})
	}
	r.first, r.runStart = first, r.info.Length
}

func (r *Reader) skipBlanks() error {
	for r.text.More() && isBlank(r.text.Window[0]) {
		r.text.Window = r.text.Window[1:]
	}
	switch {
	case r.atLineEnd():
		return nil
	case r.options.Numbers && isDigit(r.text.Window[0]):
		return r.skipNumber()
	case r.options.InnerBlanks && (!r.options.Nucleotides || beginsWithBases(r.text.Window)):
		return nil
	}
	return r.syntaxf(r.text.Line, "found a blank inside a sequence")
}

func (r *Reader) atLineEnd() bool {
	return !r.text.More() || r.text.Window[0] == '\n' || r.text.Window[0] == '\r'
}

// skipNumber consumes a run of digits or of slashes, which must be a whole word.
func (r *Reader) skipNumber() error {
	first := r.text.Window[0]
	for r.text.More() && (r.text.Window[0] == first || isDigit(first) && isDigit(r.text.Window[0])) {
		r.text.Window = r.text.Window[1:]
	}
	if r.atLineEnd() || isBlank(r.text.Window[0]) {
		return nil
	}
	return r.syntaxf(r.text.Line, "found %s in a sequence", quote(first))
}

func (r *Reader) closeLine() {
	r.width, r.column = cmp.Or(r.width, r.column), 0
}

// closeRecord ends the record, to which all bytes so far belong.
func (r *Reader) closeRecord() (err error) {
	r.closeLine()
	r.setCase('A')
	if r.info.Length > r.width {
		r.info.LineWidth = int(r.width)
	}
	r.info.BlankAfter, r.open = r.empty && r.emptyEnd == r.info.Length, false
	r.text.Settle()
	r.info.Residue, err = r.options.Residue.End(&r.info)
	return err
}

// skipQualities consumes the + line and a score for each residue. Only their
// number says where they end, since a line of them may begin with @.
func (r *Reader) skipQualities() error {
	residues := r.info.Length
	if r.options.DropGaps {
		residues += r.gaps
	}
	r.skipLine()
	for scores := int64(0); scores != residues; r.text.EndLine() {
		more := r.text.More()
		for piece := r.text.Piece(); len(piece) > 0; piece = r.text.Piece() {
			scores += int64(len(piece) - countBlanks(piece))
		}
		switch {
		case r.text.Failed():
			return r.text.Err()
		case !more:
			return r.syntaxf(r.line, "the file ends after %d of the record's %d quality scores, so it may be truncated", scores, residues)
		case scores > residues:
			return r.syntaxf(r.line, "the record has %d residues but another number of quality scores", residues)
		}
	}
	// What precedes the next record goes with this one, since there may be no next.
	for r.text.More() && r.skipFiller() {
	}
	return nil
}

func (r *Reader) syntaxf(line int64, format string, args ...any) error {
	if r.text.Failed() {
		return r.text.Err()
	}
	kind := FASTA
	if r.options.FASTQ {
		kind = FASTQ
	}
	return fmt.Errorf("line %d: not valid %s: %s; %s", line, strings.ToUpper(kind), fmt.Sprintf(format, args...), r.options.Advice)
}

func quote(b byte) string {
	if b < ' ' || b >= 0x7f {
		return fmt.Sprintf("byte 0x%02x", b)
	}
	return fmt.Sprintf("%q", b)
}
