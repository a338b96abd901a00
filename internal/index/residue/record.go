// Package residue records the bytes of a file that are in none of its documents, and
// puts them back: headers, line ends, comments, qualities, annotation and the encoding.
//
// Each document has a residue of its own, a list of instructions that turn its text into
// its part of the file. A plain document that is its file, and a regular FASTA record,
// have an empty one. docs/format.md has the bytes.
package residue

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/system/spool"
)

// An instruction is the varint n<<codeBits | code.
const (
	codeLiteral  = iota // write the n bytes that follow
	codeText            // write the next n bytes of the document
	codeRepeat          // do the last literal and the last text n more times
	codeHeader          // write the document's header
	codeEncoding        // write all the above in the encoding whose name, of n bytes, follows
	codeRaw             // write the n bytes that follow, whatever the encoding
	codeSkip            // pass over the next n bytes of the document
	codeBits     = 3
)

const (
	// maxLiteral bounds the bytes that follow an instruction.
	maxLiteral = 64 << 10
	// maxRepeated bounds a literal that is repeated.
	maxRepeated = 64
)

// A Recorder is told the bytes of a file in order, and makes the residue of each
// document. The result does not depend on how the bytes are divided among calls. A nil
// Recorder records nothing.
type Recorder struct {
	out      spool.Spool
	encoding string

	// A step is a literal and then some text. The current one may still grow, and the last
	// has yet to be told how often it repeats.
	current, last step
	repeats       int64

	regular *Recorder // works out what needs no recording
	scratch [binary.MaxVarintLen64]byte
}

type step struct {
	literal []byte
	text    int64
}

// NewRecorder returns a Recorder for a file that was decoded from the named encoding,
// or from none. A long residue waits in a temporary file in dir.
func NewRecorder(encoding, dir string) *Recorder {
	return &Recorder{out: spool.Spool{Dir: dir}, encoding: encoding}
}

// Literal records bytes that are in no document.
func (r *Recorder) Literal(p []byte) {
	if r == nil || len(p) == 0 {
		return
	}
	if r.current.text > 0 {
		r.endStep()
	}
	for len(r.current.literal)+len(p) > maxLiteral {
		n := maxLiteral - len(r.current.literal)
		r.current.literal, p = append(r.current.literal, p[:n]...), p[n:]
		r.endStep()
	}
	r.current.literal = append(r.current.literal, p...)
}

// Text records that the next n bytes are the document's.
func (r *Recorder) Text(n int64) {
	if r != nil {
		r.current.text += n
	}
}

// Lines records so many times a line end and then width bytes of text.
func (r *Recorder) Lines(end []byte, width, lines int64) {
	// After three, the current step and the last are both such a line.
	for i := int64(0); r != nil && i < lines; i++ {
		if i == 3 {
			r.repeats += lines - i
			return
		}
		r.Literal(end)
		r.Text(width)
	}
}

// Sift records bytes of which those are the document's for which isText is true.
func (r *Recorder) Sift(p []byte, isText func(byte) bool) {
	for start, end := 0, 0; r != nil && start < len(p); start = end {
		text := isText(p[start])
		for end++; end < len(p) && isText(p[end]) == text; {
			end++
		}
		if text {
			r.Text(int64(end - start))
		} else {
			r.Literal(p[start:end])
		}
	}
}

// Header records that the next bytes are the document's header.
func (r *Recorder) Header() {
	if r != nil {
		r.endSteps()
		r.instruct(codeHeader, 0)
	}
}

// Replace records bytes that stand for the next n of the document, and that encoding
// those would not give back. They must be at most maxLiteral.
func (r *Recorder) Replace(n int64, original []byte) {
	if r != nil {
		r.endSteps()
		r.instruct(codeSkip, n)
		r.instructWith(codeRaw, original)
	}
}

func (r *Recorder) endStep() {
	c := &r.current
	if c.text > 0 && c.text == r.last.text && len(c.literal) > 0 && len(c.literal) <= maxRepeated && bytes.Equal(c.literal, r.last.literal) {
		r.repeats++
	} else {
		r.endRepeats()
		if len(c.literal) > 0 {
			r.instructWith(codeLiteral, c.literal)
		}
		if c.text > 0 {
			r.instruct(codeText, c.text)
		}
		r.last, r.current = r.current, r.last
	}
	r.current = step{literal: r.current.literal[:0]}
}

func (r *Recorder) endRepeats() {
	if r.repeats > 0 {
		r.instruct(codeRepeat, r.repeats)
		r.repeats = 0
	}
}

// endSteps writes all that is pending.
func (r *Recorder) endSteps() {
	r.endStep()
	r.endRepeats()
	r.last.text = 0
}

func (r *Recorder) instruct(code uint64, n int64) {
	if r.encoding != "" && r.out.Len() == 0 {
		_, _ = r.out.Write(append(binary.AppendUvarint(nil, uint64(len(r.encoding))<<codeBits|codeEncoding), r.encoding...))
	}
	_, _ = r.out.Write(binary.AppendUvarint(r.scratch[:0], uint64(n)<<codeBits|code)) // End reports a failure
}

func (r *Recorder) instructWith(code uint64, p []byte) {
	r.instruct(code, int64(len(p)))
	_, _ = r.out.Write(p)
}

// End returns the residue of a document, or nil if it needs none. The Recorder goes on
// with the next document.
func (r *Recorder) End(info *document.Info) (*io.SectionReader, error) {
	if r == nil {
		return nil, nil
	}
	r.endSteps()
	if r.regular == nil {
		r.regular = new(Recorder)
	}
	defer r.regular.out.Reset()
	if r.regular.recordRegular(info); r.out.Equal(&r.regular.out) {
		r.out.Reset()
		return nil, nil
	}
	return r.out.Take()
}

// recordRegular records what an empty residue stands for: the text of a plain document,
// and for a sequence FASTA with the layout that info gives.
func (r *Recorder) recordRegular(info *document.Info) {
	defer r.endSteps()
	if !info.Sequence {
		r.Text(info.Length)
		return
	}
	end, width := []byte("\r\n"), int64(info.LineWidth)
	if !info.CRLF {
		end = end[1:]
	}
	r.Literal([]byte{'>'})
	r.Header()
	rest := info.Length
	if width > 0 {
		r.Lines(end, width, rest/width)
		rest %= width
	}
	if rest > 0 {
		r.Lines(end, rest, 1)
	}
	if r.Literal(end); info.BlankAfter {
		r.Literal(end)
	}
}
