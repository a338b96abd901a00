package fast

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// sides describes the rows and the columns of the grid. It has what turns a cut
// into a rectangle, and a point into its rule and that rule's weight: the number
// of its occurrences in the text.
type sides struct {
	keyCode       // follows from the alphabet, and is not stored
	rows, columns axis
	positions     packed.Array // for each column: its position in rhs
	firsts        words        // a bit for each position of rhs, and one more: a rule starts here
	ranks         packed.Array // for each word of firsts: the bits set before it
	weightOf      packed.Array // for each symbol: an index into weights
	weights       packed.Array // how often a symbol occurs in the text
}

// ruleAt returns the symbol whose rule holds a position of rhs.
func (s *sides) ruleAt(position int) int {
	// Count the rules that start up to the position. The shift drops the bits after it.
	return int(s.ranks.Get(position>>6)) + bits.OnesCount64(s.firsts.at(position>>6)<<(^position&63)) - 1
}

// weight returns how often a symbol occurs in the documents' parse trees.
func (s *sides) weight(symbol int) int64 { return int64(s.weights.Get(int(s.weightOf.Get(symbol)))) }

// findRules gives the rule and the position of each column. The two results may
// share a slice, which then has the rules.
func (s *sides) findRules(rules, positions []uint64, columns []uint32) {
	for i, column := range columns {
		positions[i] = uint64(column)
	}
	s.positions.Gather(positions, positions)
	for i, position := range positions {
		rules[i] = uint64(s.ruleAt(int(position)))
	}
}

// sumWeights returns the sum of the weights of symbols, which it overwrites.
func (s *sides) sumWeights(symbols []uint64) (sum int64) {
	s.weightOf.Gather(symbols, symbols)
	s.weights.Gather(symbols, symbols)
	for _, weight := range symbols {
		sum += int64(weight)
	}
	return sum
}

func (s *sides) write(w *wire.Writer) {
	s.rows.write(w)
	s.columns.write(w)
	s.positions.Write(w)
	w.Bytes(s.firsts)
	s.ranks.Write(w)
	s.weightOf.Write(w)
	s.weights.Write(w)
}

func (s *sides) read(in *wire.Reader) {
	s.rows.read(in)
	s.columns.read(in)
	s.positions = packed.Read(in)
	s.firsts = in.Bytes()
	s.ranks, s.weightOf, s.weights = packed.Read(in), packed.Read(in), packed.Read(in)
	if s.columns.fine.Len() != s.positions.Len() || s.rows.fine.Len() != s.weightOf.Len() {
		in.Failf("its arrays disagree about a grid of %d rows and %d columns", s.rows.fine.Len(), s.columns.fine.Len())
	}
}

// A keyCode packs the first bytes of a string into an integer that sorts as
// the string does. Each byte takes only the bits that the alphabet needs, so a
// key holds 16 or more bases of DNA.
type keyCode struct {
	codes      [256]uint16 // a byte's rank in the alphabet, from 1; 0 if it is absent
	codeBits   uint
	keyBytes   int // how many bytes fit a key
	tableBytes int // how many bytes fit the key of a rangeTable
}

func newKeyCode(alphabet []byte) keyCode {
	c := keyCode{codeBits: uint(max(1, bits.Len(uint(len(alphabet)))))}
	c.keyBytes, c.tableBytes = 64/int(c.codeBits), tableKeyBits/int(c.codeBits)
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
	// The codes go to the top of the key. The bits below are free to be anything.
	free := (64 - uint(len(s))*c.codeBits) & 63
	least <<= free
	return least, least | (1<<free - 1)
}
