package fast

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/system/huge"
)

func (e *encoder) encodeSides() *sides {
	s := &sides{keyCode: newKeyCode(e.g.Alphabet)}
	e.encodeWeights(s)
	s.firsts = makeWords(e.rules.rhs.Len()/64 + 1)
	for _, start := range e.starts {
		s.firsts.setBit(int(start))
	}
	ranks := make([]uint32, s.firsts.len())
	for i := 1; i < len(ranks); i++ {
		ranks[i] = ranks[i-1] + uint32(bits.OnesCount64(s.firsts.at(i-1)))
	}
	s.ranks = packed.Of(ranks)

	moved := huge.Make[uint32](len(e.g.RHS))
	for symbol, row := range e.rowOf {
		for i := range e.g.Rule(uint32(symbol)) {
			moved[int(e.g.RuleStart(uint32(symbol)))+i] = e.starts[row] + uint32(i)
		}
	}
	positions := huge.Make[uint32](len(e.o.Columns))
	for column, position := range e.o.Columns {
		positions[column] = moved[position]
	}
	s.positions = packUpTo(positions, uint32(e.rules.rhs.Len()))
	e.encodeKeys(s)
	return s
}

func (e *encoder) encodeKeys(s *sides) {
	// Both arrays hold codes from the high end down: heads from the first
	// byte forwards, tails from the last backwards.
	heads, tails := make([]uint64, len(e.rowOf)), make([]uint64, len(e.rowOf))
	used := ^uint64(0) << (64 - uint(s.keyBytes)*s.codeBits)
	bitsOf := func(symbol uint32) uint { return uint(min(e.lengths[symbol], 64)) * s.codeBits }
	for symbol := range heads {
		if symbol < len(e.g.Alphabet) {
			heads[symbol] = uint64(symbol+1) << (64 - s.codeBits)
			tails[symbol] = heads[symbol]
		}
		var filled uint
		for _, child := range e.g.Rule(uint32(symbol)) {
			heads[symbol] |= heads[child] >> filled
			tails[symbol] = tails[symbol]>>bitsOf(child) | tails[child]
			filled = min(filled+bitsOf(child), 64)
		}
	}
	keys := huge.Make[uint64](max(len(e.o.Rows), len(e.o.Columns)))
	for row, symbol := range e.o.Rows {
		keys[row] = tails[symbol] & used
	}
	s.rows = makeAxis(&s.keyCode, keys[:len(e.o.Rows)])

	suffixes := huge.Make[uint64](len(e.g.RHS))
	for symbol := range heads {
		var key uint64
		for position := int(e.g.Ends[symbol]) - 1; position > int(e.g.RuleStart(uint32(symbol))); position-- {
			child := e.g.RHS[position]
			key = heads[child] | key>>bitsOf(child)
			suffixes[position] = key & used
		}
	}
	for column, position := range e.o.Columns {
		keys[column] = suffixes[position]
	}
	s.columns = makeAxis(&s.keyCode, keys[:len(e.o.Columns)])
}

// encodeWeights stores each distinct weight once. They are far fewer than the
// symbols, and their numbers take half the bits.
func (e *encoder) encodeWeights(s *sides) {
	var distinct []int64
	numberOf, numbers := map[int64]uint32{}, make([]uint32, len(e.o.Rows))
	for row, symbol := range e.o.Rows {
		number, seen := numberOf[e.weights[symbol]]
		if !seen {
			number = uint32(len(distinct))
			numberOf[e.weights[symbol]], distinct = number, append(distinct, e.weights[symbol])
		}
		numbers[row] = number
	}
	s.weightOf, s.weights = packed.Of(numbers), packed.Of(distinct)
}
