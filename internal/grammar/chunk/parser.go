package chunk

import (
	"bytes"

	"github.com/zeebo/xxh3"
)

// A token stands for a chunk, a run or a phrase: its number among those of its
// kind, then two bits for the kind.
type token = uint32

const (
	chunkKind = iota
	runKind
	phraseKind
	kindBits = 2
)

func tokenOf(kind, number uint32) token { return number<<kindBits | kind }

// A run is a byte, repeated.
type run struct {
	length int64
	b      byte
}

// A parser reduces documents to their distinct chunks and a sequence of them.
type parser struct {
	cutter
	chunks table[byte]
	// follower has, for each chunk, one more than the chunk that last came
	// after it with a firm cut, or 0.
	follower []uint32
	last     int // the chunk just seen, or -1

	runs      []run
	runNumber map[run]uint32
	open      run    // the run that the text so far ends with, if any
	carry     []byte // text whose cut depends on the next block

	sequence
}

// newParser returns a parser for chunks of about the given length, 16 or more.
// It keeps sequences of up to flat tokens as they are.
func newParser(average, flat int) *parser {
	return &parser{cutter: newCutter(average), last: -1, runNumber: map[run]uint32{}, sequence: sequence{flat: flat}}
}

// add parses the next block of the stream.
func (p *parser) add(b *Block) {
	start := 0
	for _, end := range b.Ends {
		p.write(b.Text[start:end], true)
		p.endDocument()
		start = end
	}
	p.write(b.Text[start:], false)
	p.deepen()
}

// write parses more of a document, which ends with it if final.
func (p *parser) write(text []byte, final bool) {
	if held := len(p.carry); held > 0 {
		// Only the seam is copied; the parse then goes on in the block itself.
		seam := min(len(text), p.reach())
		p.carry = append(p.carry, text[:seam]...)
		done := p.parse(p.carry, final && seam == len(text))
		if seam == len(text) {
			p.carry = append(p.carry[:0], p.carry[done:]...)
			return
		}
		text = text[done-held:]
	}
	p.carry = append(p.carry[:0], text[p.parse(text, final):]...)
}

// parse consumes text until less than reach bytes are left, or all of it if
// final, and returns how much that is.
func (p *parser) parse(text []byte, final bool) int {
	rest, reach := text, p.reach()
	for {
		if p.open.length > 0 {
			n := runLength(rest, p.open.b)
			p.open.length += int64(n)
			rest = rest[n:]
			if len(rest) > 0 || final {
				p.closeRun()
			}
		}
		if len(rest) == 0 || len(rest) < reach && !final {
			return len(text) - len(rest)
		}
		n := p.predict(rest)
		if n == 0 {
			n = p.scan(rest)
		}
		rest = rest[n:]
	}
}

// predict consumes the chunk that followed the last one before, if text starts
// with it. On repetitive text one comparison thus replaces the search for the
// cut, the hash and the lookup, with the same result.
func (p *parser) predict(text []byte) int {
	if p.last < 0 || p.follower[p.last] == 0 {
		return 0
	}
	number := p.follower[p.last] - 1
	chunk := p.chunks.At(number)
	n := len(chunk)
	if n >= len(text) || text[n] == text[n-1] || !bytes.Equal(chunk, text[:n]) {
		return 0
	}
	p.last = int(number)
	p.push(0, tokenOf(chunkKind, number))
	return n
}

// scan consumes a chunk, or the first byte of a run.
func (p *parser) scan(text []byte) int {
	n, firm := p.cut(text)
	if n == 0 {
		p.open = run{1, text[0]}
		return 1
	}
	number := p.chunks.intern(text[:n], xxh3.Hash(text[:n]), bytes.Equal)
	if int(number) == len(p.follower) {
		p.follower = append(p.follower, 0)
	}
	if firm && p.last >= 0 {
		p.follower[p.last] = number + 1
	}
	p.last = int(number)
	p.push(0, tokenOf(chunkKind, number))
	return n
}

func (p *parser) closeRun() {
	number, known := p.runNumber[p.open]
	if !known {
		number = uint32(len(p.runs))
		p.runNumber[p.open] = number
		p.runs = append(p.runs, p.open)
	}
	p.open, p.last = run{}, -1
	p.push(0, tokenOf(runKind, number))
}
