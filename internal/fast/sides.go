package fast

import (
	"math"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/packed"
	"github.com/gidx-pipe/gidx/internal/wire"
)

const (
	// The distance between the rows, and the columns, that have a key.
	rowStep    = 8
	columnStep = 16
	// A string is common if its range is this many times that distance.
	commonSteps = 2
)

// sides labels the rows and columns of the grid: it is what turns a cut into
// a rectangle, and a point into a count.
type sides struct {
	keyCode
	alphabet      []byte
	rows, columns axis
	positions     packed.Array // for each column: its position in rhs
	firsts        words        // a bit for each position of rhs, and one more: a rule starts here
	ranks         packed.Array // for each word of firsts: the bits set before it
	weightOf      packed.Array // for each symbol: an index into weights
	weights       packed.Array // how often a symbol occurs in the text
}

// An axis narrows a search of the rows, or the columns, without the grammar.
type axis struct {
	size, step int
	keys       words // of every step-th entry
	commons    commons
}

// owner returns the symbol whose rule holds a position.
func (s *sides) owner(position int) int {
	return int(s.ranks.Get(position>>6)) + bits.OnesCount64(s.firsts.at(position>>6)<<(^position&63)) - 1
}

func (s *sides) write(w *wire.Writer) {
	w.Bytes(s.alphabet)
	s.rows.write(w)
	s.columns.write(w)
	s.positions.Write(w)
	w.Bytes(s.firsts)
	s.ranks.Write(w)
	s.weightOf.Write(w)
	s.weights.Write(w)
}

func (s *sides) read(in *wire.Reader) {
	s.alphabet = in.Bytes()
	s.rows.read(in, rowStep)
	s.columns.read(in, columnStep)
	s.positions = packed.Read(in)
	s.firsts = in.Bytes()
	s.ranks, s.weightOf, s.weights = packed.Read(in), packed.Read(in), packed.Read(in)
	if len(s.alphabet) > 256 || s.columns.size != s.positions.Len() || s.rows.size != s.weightOf.Len() {
		in.Failf("its arrays disagree about a grid of %d rows and %d columns", s.rows.size, s.columns.size)
		return
	}
	s.keyCode = newKeyCode(s.alphabet)
}

func (a *axis) write(w *wire.Writer) {
	w.Int(a.size)
	w.Bytes(a.keys)
	a.commons.write(w)
}

func (a *axis) read(in *wire.Reader, step int) {
	a.size, a.step, a.keys = in.Int(math.MaxUint32), step, in.Bytes()
	a.commons.read(in)
	if a.keys.len() != ceilDiv(a.size, step) {
		in.Failf("%d entries have %d keys", a.size, a.keys.len())
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// A keyCode packs the first bytes of a string into an integer that sorts as
// the string does. Each byte takes only the bits that the alphabet needs, so a
// key holds 16 or more bases of DNA.
type keyCode struct {
	codes       [256]uint16 // a byte's rank in the alphabet, from 1; 0 if it is absent
	codeBits    uint
	keyBytes    int // how many fit a key
	commonBytes int // how many fit the key of a common string
}

func newKeyCode(alphabet []byte) keyCode {
	c := keyCode{codeBits: uint(max(1, bits.Len(uint(len(alphabet)))))}
	c.keyBytes, c.commonBytes = 64/int(c.codeBits), commonKeyBits/int(c.codeBits)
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
