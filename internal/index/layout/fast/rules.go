package fast

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	// A symbol is short if its expansion has at most wordBytes bytes. Its sample
	// is then the whole expansion. The sample of a long symbol is its first
	// halfBytes bytes and its last halfBytes.
	wordBytes = 8
	halfBytes = wordBytes / 2

	// nibbleAlphabet is the size of the largest alphabet whose samples are stored
	// with four bits for each byte.
	nibbleAlphabet = 16

	// markStep is the distance between the positions of rhs that have a mark. A
	// mark is a running total, over the symbols of the rule before that position.
	markStep = 8
)

// The fields of a symbol's record.
const (
	sampleField = iota // some bytes of its expansion, the first in the lowest bits
	lengthField        // the length of its expansion
	startField         // the position at which its rule starts in rhs
)

// rules is the grammar itself, and all that extraction needs.
type rules struct {
	height   int
	alphabet []byte
	records  packed.Table // for each symbol, and one more that only has a start
	// rhs has the right-hand sides, end to end. The rule of a terminal has one
	// position, which holds the terminal itself.
	rhs   packed.Array
	marks packed.Array // for every markStep-th position: the bytes of its rule before it
	runs  words        // a bit for each symbol: its expansion repeats one byte
	roots packed.Array // for each document: its root plus one, or 0 if it is empty

	// With a small alphabet, as that of DNA, a stored sample holds the rank of each
	// byte in four bits. The table pairs turns two such ranks into their bytes.
	nibbles bool
	pairs   [256]uint16
}

func (r *rules) symbols() int { return r.records.Len() - 1 }

func (r *rules) length(symbol int) uint64 { return r.records.Get(r.records.At(symbol), lengthField) }

func (r *rules) start(symbol int) int { return int(r.records.Get(r.records.At(symbol), startField)) }

// root returns the symbol of a document, or -1 if the document is empty.
func (r *rules) root(document int) int { return int(r.roots.Get(document)) - 1 }

// widen turns a stored sample into bytes. It is for use when r.nibbles is set.
func (r *rules) widen(sample uint64) uint64 {
	return uint64(r.pairs[byte(sample)]) | uint64(r.pairs[byte(sample>>8)])<<16 |
		uint64(r.pairs[byte(sample>>16)])<<32 | uint64(r.pairs[byte(sample>>24)])<<48
}

// sample returns the sample of a symbol, as bytes. Those past the symbol's length
// mean nothing. The compiler does not inline it, so the inner loops repeat its body.
func (r *rules) sample(symbol int) uint64 {
	sample := r.records.Get(r.records.At(symbol), sampleField)
	if r.nibbles {
		return r.widen(sample)
	}
	return sample
}

// isRun reports whether a long symbol with the given sample repeats one byte.
// The sample rules most symbols out without another load.
func (r *rules) isRun(symbol int, sample uint64) bool {
	return sample == bits.RotateLeft64(sample, 8) && r.runs.bit(symbol)
}

// lastMark returns the last position up to the given one whose running total is
// known, and that total. It is a marked position, or else start, the first
// position of the rule.
func lastMark(marks *packed.Array, start, position int) (from int, total uint64) {
	marked := position &^ (markStep - 1)
	if marked > start {
		return marked, marks.Get(marked / markStep)
	}
	return start, 0
}

// offset returns the number of bytes before a position in the rule of symbol.
func (r *rules) offset(symbol, position int) uint64 {
	from, total := lastMark(&r.marks, r.start(symbol), position)
	for ; from < position; from++ {
		total += r.length(int(r.rhs.Get(from)))
	}
	return total
}

// child finds the symbol that covers an offset of the rule in rhs[start:end]. It
// returns that symbol's position, the symbol, and the offset within it.
func (r *rules) child(start, end int, offset uint64) (position, symbol int, within uint64) {
	position, within = start, offset
	// Skip to the last mark that is not past the offset. In a short rule the
	// search for it would cost more than it saves.
	if end-start > 2*markStep {
		first := start/markStep + 1
		after := r.marks.Search(first, (end-1)/markStep+1, offset+1)
		if after > first {
			position, within = (after-1)*markStep, offset-r.marks.Get(after-1)
		}
	}
	// What no other symbol covers lies in the last, whose length need not be read.
	for ; position < end-1; position++ {
		symbol = int(r.rhs.Get(position))
		length := r.length(symbol)
		if within < length {
			return position, symbol, within
		}
		within -= length
	}
	return position, int(r.rhs.Get(position)), within
}

func (r *rules) write(w *wire.Writer) {
	w.Int(r.height)
	w.Bytes(r.alphabet)
	r.records.Write(w)
	r.rhs.Write(w)
	r.marks.Write(w)
	w.Bytes(r.runs)
	r.roots.Write(w)
}

func (r *rules) read(in *wire.Reader) {
	r.height, r.alphabet = in.Int(1<<32), in.Bytes()
	r.records, r.rhs, r.marks = packed.ReadTable(in), packed.Read(in), packed.Read(in)
	r.runs, r.roots = in.Bytes(), packed.Read(in)
	// An array of width 0 takes no room, so it could claim any length, and keep a
	// loop over it going for ever.
	if r.height > r.symbols() || len(r.alphabet) > 256 ||
		r.records.Width(sampleField) == 0 || r.rhs.Width() == 0 || r.roots.Width() == 0 {
		in.Failf("its arrays disagree about a grammar of %d symbols", r.symbols())
	}
	r.nibbles = len(r.alphabet) <= nibbleAlphabet
	var byRank [nibbleAlphabet]byte
	copy(byRank[:], r.alphabet)
	for pair := range r.pairs {
		r.pairs[pair] = uint16(byRank[pair&15]) | uint16(byRank[pair>>4])<<8
	}
}

var errTooTall = wire.Corruptf("section %q: a path through the rules is longer than the grammar's height", rulesSection)
