package fast

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/packed"
	"github.com/gidx-pipe/gidx/internal/wire"
)

// The distance between the rows, and the columns, that have a key.
const (
	rowStep    = 8
	columnStep = 16
)

// sides labels the rows and columns of the grid: it is what turns a cut into
// a rectangle, and a point into a count.
type sides struct {
	keyCode
	alphabet   []byte
	rowKeys    words
	columnKeys words
	positions  packed.Array // for each column: its position in rhs
	firsts     words        // a bit for each position of rhs, and one more: a rule starts here
	ranks      packed.Array // for each word of firsts: the bits set before it
	weights    packed.Array // for each symbol: how often it occurs in the text
}

// owner returns the symbol whose rule holds a position.
func (s *sides) owner(position int) int {
	return int(s.ranks.Get(position>>6)) + bits.OnesCount64(s.firsts.at(position>>6)<<(^position&63)) - 1
}

func (s *sides) write(w *wire.Writer) {
	w.Bytes(s.alphabet)
	w.Bytes(s.rowKeys)
	w.Bytes(s.columnKeys)
	s.positions.Write(w)
	w.Bytes(s.firsts)
	s.ranks.Write(w)
	s.weights.Write(w)
}

func (s *sides) read(in *wire.Reader) {
	s.alphabet, s.rowKeys, s.columnKeys = in.Bytes(), in.Bytes(), in.Bytes()
	s.positions = packed.Read(in)
	s.firsts = in.Bytes()
	s.ranks, s.weights = packed.Read(in), packed.Read(in)
	if len(s.alphabet) > 256 || s.columnKeys.len() != ceilDiv(s.positions.Len(), columnStep) ||
		s.rowKeys.len() != ceilDiv(s.weights.Len(), rowStep) {
		in.Failf("its arrays disagree about a grid of %d rows and %d columns", s.weights.Len(), s.positions.Len())
		return
	}
	s.keyCode = newKeyCode(s.alphabet)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// A keyCode packs the first bytes of a string into an integer that sorts as
// the string does. Each byte takes only the bits that the alphabet needs, so a
// key holds 16 or more bases of DNA.
type keyCode struct {
	codes    [256]uint16 // a byte's rank in the alphabet, from 1; 0 if it is absent
	codeBits uint
	keyBytes int
}

func newKeyCode(alphabet []byte) keyCode {
	c := keyCode{codeBits: uint(max(1, bits.Len(uint(len(alphabet)))))}
	c.keyBytes = 64 / int(c.codeBits)
	for i, b := range alphabet {
		c.codes[b] = uint16(i + 1)
	}
	return c
}

// keys returns the least and the greatest key of the strings that start with s.
func (c *keyCode) keys(s []byte) (least, greatest uint64) {
	s = s[:min(len(s), c.keyBytes)]
	for _, b := range s {
		least = least<<(c.codeBits&63) | uint64(c.codes[b])
	}
	free := (64 - uint(len(s))*c.codeBits) & 63
	least <<= free
	return least, least | (1<<free - 1)
}

// countBelow returns how many of the sorted keys are less than key. It has no
// branch on the data, which would be mispredicted every other step.
func (w words) countBelow(key uint64) int {
	base, n := 0, w.len()
	if n == 0 {
		return 0
	}
	for n > 1 {
		half := n / 2
		_, below := bits.Sub64(w.at(base+half-1), key, 0)
		base += half & -int(below)
		n -= half
	}
	_, below := bits.Sub64(w.at(base), key, 0)
	return base + int(below)
}
