// Package fast is the `fast` layout: a sorted grammar in bit-packed arrays
// that are used in place, with a few words per symbol spent on speed.
//
// A symbol's number is its row. docs/format-fast.md gives the bytes of each
// section, and docs/architecture.md the way a search goes through them.
package fast

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/packed"
	"github.com/gidx-pipe/gidx/internal/wire"
)

const (
	// wordBytes is the length up to which a symbol is short: its word holds
	// its whole expansion. A long symbol's holds the first and last halfBytes.
	wordBytes = 8
	halfBytes = wordBytes / 2

	// markStep is the distance between the positions of rhs that have a mark.
	markStep = 8
)

// rules is the grammar itself, and all that extraction needs. The rule of a
// terminal has one position, which holds the terminal.
type rules struct {
	height int
	rhs    packed.Array
	starts packed.Array // for each symbol, and one more: where its rule starts in rhs
	roots  packed.Array // for each document: its root plus one, or 0 if it is empty
	bytes  measure
	words  words // for each symbol
	runs   words // a bit for each symbol: it repeats one byte
}

// A measure counts something additive in expansions, such as bytes or lines.
type measure struct {
	of    packed.Array // for each symbol
	marks packed.Array // for every markStep-th position: the total of its rule before it
}

// words is a sequence of little-endian 64-bit words.
type words []byte

func makeWords(n int) words         { return make(words, 8*n) }
func (w words) len() int            { return len(w) / 8 }
func (w words) at(i int) uint64     { return binary.LittleEndian.Uint64(w[8*i : 8*i+8]) }
func (w words) set(i int, v uint64) { binary.LittleEndian.PutUint64(w[8*i:], v) }
func (w words) bit(i int) bool      { return w[i>>3]>>(i&7)&1 != 0 }
func (w words) setBit(i int)        { w[i>>3] |= 1 << (i & 7) }

func (r *rules) symbols() int { return r.bytes.of.Len() }

// isRun reports whether a long symbol with the given word repeats one byte.
// The word rules most symbols out without another load.
func (r *rules) isRun(symbol int, word uint64) bool {
	return word == bits.RotateLeft64(word, 8) && r.runs.bit(symbol)
}

// before returns the total of m over the symbols from start, the first
// position of a rule, up to position in that rule.
func (r *rules) before(m *measure, start, position int) uint64 {
	var total uint64
	if marked := position &^ (markStep - 1); marked > start {
		start, total = marked, m.marks.Get(marked/markStep)
	}
	for ; start < position; start++ {
		total += m.of.Get(int(r.rhs.Get(start)))
	}
	return total
}

// child finds the symbol that covers byte offset of the rule in rhs[start:end],
// and returns its position, itself, and the offset within it.
func (r *rules) child(start, end int, offset uint64) (position, symbol int, within uint64) {
	position, within = start, offset
	for lo, hi := start/markStep+1, (end+markStep-1)/markStep; lo < hi; {
		if mid := (lo + hi) / 2; r.bytes.marks.Get(mid) <= offset {
			position, within, lo = mid*markStep, offset-r.bytes.marks.Get(mid), mid+1
		} else {
			hi = mid
		}
	}
	for ; position < end; position++ {
		symbol = int(r.rhs.Get(position))
		length := r.bytes.of.Get(symbol)
		if within < length {
			return position, symbol, within
		}
		within -= length
	}
	return position, -1, 0 // damage: no array has this symbol
}

func (r *rules) write(w *wire.Writer) {
	w.Int(r.height)
	r.rhs.Write(w)
	r.starts.Write(w)
	r.roots.Write(w)
	r.bytes.write(w)
	w.Bytes(r.words)
	w.Bytes(r.runs)
}

func (r *rules) read(in *wire.Reader) {
	r.height = in.Int(1 << 32)
	r.rhs, r.starts, r.roots = packed.Read(in), packed.Read(in), packed.Read(in)
	r.bytes.read(in)
	r.words, r.runs = in.Bytes(), in.Bytes()
	n := r.symbols()
	if r.words.len() != n || r.starts.Len() != n+1 || r.height > n || r.rhs.Width() == 0 || r.roots.Width() == 0 {
		in.Failf("its arrays disagree about a grammar of %d symbols", n)
	}
}

func (m *measure) write(w *wire.Writer) {
	m.of.Write(w)
	m.marks.Write(w)
}

func (m *measure) read(in *wire.Reader) { m.of, m.marks = packed.Read(in), packed.Read(in) }

var errTooTall = wire.Corruptf("section %q: a path through the rules is longer than the grammar's height", rulesSection)
