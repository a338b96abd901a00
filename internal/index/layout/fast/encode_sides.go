package fast

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/system/huge"
)

func (e *encoder) encodeSides() *sides {
	s := &sides{keyCode: newKeyCode(e.g.Alphabet)}
	s.weightOf, s.weights = e.encodeWeights()
	s.firsts, s.ranks = e.ruleStarts()
	s.positions = e.columnPositions()
	rows, columns := e.keys(&s.keyCode)
	s.rows, s.columns = makeAxis(&s.keyCode, rows), makeAxis(&s.keyCode, columns)
	return s
}

// encodeWeights stores each distinct weight once. They are far fewer than the
// symbols, and their numbers take half the bits.
func (e *encoder) encodeWeights() (weightOf, weights packed.Array) {
	var distinct []int64
	numberOf, numbers := map[int64]uint32{}, make([]uint32, len(e.o.Rows))
	for row, symbol := range e.o.Rows {
		weight := e.weights[symbol]
		number, seen := numberOf[weight]
		if !seen {
			number = uint32(len(distinct))
			numberOf[weight] = number
			distinct = append(distinct, weight)
		}
		numbers[row] = number
	}
	return packed.Of(numbers), packed.Of(distinct)
}

// ruleStarts returns the bitmap of the positions at which rules start, and its
// rank at each word.
func (e *encoder) ruleStarts() (firsts words, ranks packed.Array) {
	firsts = makeWords(e.rules.rhs.Len()/64 + 1)
	for _, start := range e.starts {
		firsts.setBit(int(start))
	}
	before := make([]uint32, firsts.len())
	for i := 1; i < len(before); i++ {
		before[i] = before[i-1] + uint32(bits.OnesCount64(firsts.at(i-1)))
	}
	return firsts, packed.Of(before)
}

// columnPositions returns the position in the stored rhs of each column.
func (e *encoder) columnPositions() packed.Array {
	stored := huge.Make[uint32](len(e.g.RHS)) // by the grammar's own positions
	for symbol, row := range e.rowOf {
		for i := range e.g.Rule(uint32(symbol)) {
			stored[int(e.g.RuleStart(uint32(symbol)))+i] = e.starts[row] + uint32(i)
		}
	}
	positions := huge.Make[uint32](len(e.o.Columns))
	for column, position := range e.o.Columns {
		positions[column] = stored[position]
	}
	return packUpTo(positions, uint32(e.rules.rhs.Len()))
}

// keys returns the key of each row and of each column.
func (e *encoder) keys(code *keyCode) (rows, columns []uint64) {
	// A word of codes is filled from its high end down. To join two strings, the
	// second is shifted down by the bits of the first, and what does not fit drops out.
	bitsOf := func(symbol uint32) uint { return uint(min(e.lengths[symbol], 64)) * code.codeBits }
	wholeCodes := ^uint64(0) << (64 - uint(code.keyBytes)*code.codeBits)

	// The head of a symbol has the codes from its first byte forwards, and the tail
	// those from its last byte backwards. A row's key is its tail.
	heads, tails := make([]uint64, len(e.rowOf)), make([]uint64, len(e.rowOf))
	for symbol := range heads {
		if symbol < len(e.g.Alphabet) {
			heads[symbol] = uint64(symbol+1) << (64 - code.codeBits)
			tails[symbol] = heads[symbol]
		}
		var filled uint
		for _, child := range e.g.Rule(uint32(symbol)) {
			heads[symbol] |= heads[child] >> filled
			tails[symbol] = tails[child] | tails[symbol]>>bitsOf(child)
			filled = min(filled+bitsOf(child), 64)
		}
	}
	rows = make([]uint64, len(e.o.Rows))
	for row, symbol := range e.o.Rows {
		rows[row] = tails[symbol] & wholeCodes
	}

	// A rule's suffix is one symbol and then the next shorter suffix, so one pass
	// from the rule's end gives the keys of them all. Each goes straight to its column.
	columnAt := huge.Make[uint32](len(e.g.RHS)) // by position, plus one
	for column, position := range e.o.Columns {
		columnAt[position] = uint32(column) + 1
	}
	columns = huge.Make[uint64](len(e.o.Columns) + 1) // the first is for what a wrong order lacks
	for symbol := range heads {
		var key uint64
		for position := int(e.g.Ends[symbol]) - 1; position > int(e.g.RuleStart(uint32(symbol))); position-- {
			child := e.g.RHS[position]
			key = heads[child] | key>>bitsOf(child)
			columns[columnAt[position]] = key & wholeCodes
		}
	}
	return rows, columns[1:]
}
