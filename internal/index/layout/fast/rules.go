// Package fast is the `fast` layout: a sorted grammar in bit-packed arrays
// that are used in place, with a few words per symbol spent on speed.
//
// A symbol's number is its row. docs/format-fast.md gives the bytes of each
// section, and docs/architecture.md the way a search goes through them.
package fast

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	// wordBytes is the length up to which a symbol is short: its word holds
	// its whole expansion. A long symbol's holds the first and last halfBytes.
	wordBytes = 8
	halfBytes = wordBytes / 2

	// nibbleBytes is the largest alphabet whose words take four bits a byte.
	nibbleBytes = 16

	// markStep is the distance between the positions of rhs that have a mark.
	markStep = 8
)

// The fields of a symbol's record.
const (
	wordField   = iota // its bytes, from the low end up
	lengthField        // of its expansion
	startField         // of its rule in rhs
)

// rules is the grammar itself, and all that extraction needs. The rule of a
// terminal has one position, which holds the terminal.
type rules struct {
	height   int
	alphabet []byte
	records  packed.Table // for each symbol, and one more that only has a start
	rhs      packed.Array
	marks    packed.Array // for every markStep-th position: the bytes of its rule before it
	runs     words        // a bit for each symbol: it repeats one byte
	roots    packed.Array // for each document: its root plus one, or 0 if it is empty

	// With up to 16 different bytes, as in DNA, a word holds their ranks in
	// four bits each, and pairs gives the bytes of each two.
	nibbles bool
	pairs   [256]uint16
}

// words is a sequence of little-endian 64-bit words.
type words []byte

func makeWords(n int) words         { return make(words, 8*n) }
func (w words) len() int            { return len(w) / 8 }
func (w words) at(i int) uint64     { return binary.LittleEndian.Uint64(w[8*i : 8*i+8]) }
func (w words) set(i int, v uint64) { binary.LittleEndian.PutUint64(w[8*i:], v) }
func (w words) bit(i int) bool      { return w[i>>3]>>(i&7)&1 != 0 }
func (w words) setBit(i int)        { w[i>>3] |= 1 << (i & 7) }

func (r *rules) symbols() int { return r.records.Len() - 1 }

func (r *rules) length(symbol int) uint64 { return r.records.Get(r.records.At(symbol), lengthField) }

func (r *rules) start(symbol int) int { return int(r.records.Get(r.records.At(symbol), startField)) }

// root returns the symbol of a document, or -1 if the document is empty.
func (r *rules) root(document int) int { return int(r.roots.Get(document)) - 1 }

// widen turns the word of a record into bytes, if r.nibbles is set.
func (r *rules) widen(w uint64) uint64 {
	return uint64(r.pairs[byte(w)]) | uint64(r.pairs[byte(w>>8)])<<16 |
		uint64(r.pairs[byte(w>>16)])<<32 | uint64(r.pairs[byte(w>>24)])<<48
}

// word returns the bytes of a symbol. Those past its length mean nothing. It
// is too big to be inlined, so the inner loops spell it out.
func (r *rules) word(symbol int) uint64 {
	word := r.records.Get(r.records.At(symbol), wordField)
	if r.nibbles {
		return r.widen(word)
	}
	return word
}

// isRun reports whether a long symbol with the given word repeats one byte.
// The word rules most symbols out without another load.
func (r *rules) isRun(symbol int, word uint64) bool {
	return word == bits.RotateLeft64(word, 8) && r.runs.bit(symbol)
}

// marked returns the nearest position that has a mark, from position back to
// start, the first of its rule, and that mark. It is 0 at start.
func marked(marks *packed.Array, start, position int) (int, uint64) {
	if position &^= markStep - 1; position > start {
		return position, marks.Get(position / markStep)
	}
	return start, 0
}

// offset returns the number of bytes before a position in the rule of symbol.
func (r *rules) offset(symbol, position int) uint64 {
	from, total := marked(&r.marks, r.start(symbol), position)
	for ; from < position; from++ {
		total += r.length(int(r.rhs.Get(from)))
	}
	return total
}

// child finds the symbol that covers byte offset of the rule in rhs[start:end],
// and returns its position, itself, and the offset within it.
func (r *rules) child(start, end int, offset uint64) (position, symbol int, within uint64) {
	position, within = start, offset
	if end-start > 2*markStep { // in a shorter rule the marks cost more than they save
		first := start/markStep + 1
		if after := r.marks.Search(first, (end-1)/markStep+1, offset+1); after > first {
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
	// Every array that a loop may follow must take room.
	if r.height > r.symbols() || len(r.alphabet) > 256 ||
		r.records.Width(wordField) == 0 || r.rhs.Width() == 0 || r.roots.Width() == 0 {
		in.Failf("its arrays disagree about a grammar of %d symbols", r.symbols())
	}
	r.nibbles = len(r.alphabet) <= nibbleBytes
	var byRank [nibbleBytes]byte
	copy(byRank[:], r.alphabet)
	for pair := range r.pairs {
		r.pairs[pair] = uint16(byRank[pair&15]) | uint16(byRank[pair>>4])<<8
	}
}

var errTooTall = wire.Corruptf("section %q: a path through the rules is longer than the grammar's height", rulesSection)
