package fast

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/packed"
	"github.com/gidx-pipe/gidx/internal/wire"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// A Section is a named part of the layout.
type Section struct {
	Name string
	Data []byte
}

// An encoder holds a sorted grammar, and what several sections need of it.
// Its arrays go by the grammar's own symbols unless they say otherwise.
type encoder struct {
	g       *preprocess.Grammar
	o       *order.Order
	rowOf   []uint32
	lengths []int64
	weights []int64
	starts  []uint32 // by row, and one more
	rules   rules
}

// Encode returns the sections of a sorted grammar. They depend on the order of
// its rows and columns, but not on the numbers of its symbols.
func Encode(ctx context.Context, g *preprocess.Grammar, o *order.Order) ([]Section, error) {
	if size := len(g.RHS) + len(g.Alphabet) + len(g.Roots); size >= math.MaxUint32 {
		return nil, fmt.Errorf("a grammar of size %d is over the limit of %d for one segment", size, math.MaxUint32-1)
	}
	e := &encoder{g: g, o: o, lengths: g.Lengths(), weights: g.Multiplicities()}
	e.numberRows()
	e.encodeRules()
	parts := []struct {
		name   string
		encode func() part
	}{
		{filterSection, func() part { return e.encodeFilter() }},
		{usesSection, func() part { return e.encodeUses() }},
		{sidesSection, func() part { return e.encodeSides() }},
		{linesSection, func() part { return e.encodeLines() }},
		{rulesSection, func() part { return &e.rules }},
	}
	sections := make([]Section, len(parts))
	var group errgroup.Group
	group.SetLimit(stages.EnvOf(ctx).Threads)
	for i, p := range parts {
		group.Go(func() error {
			if ctx.Err() == nil {
				var w wire.Writer
				p.encode().write(&w)
				sections[i] = Section{p.name, w.Data()}
			}
			return ctx.Err()
		})
	}
	err := group.Wait()
	slices.Reverse(sections) // the slowest started first, but the rules lead the file
	return sections, err
}

func (e *encoder) numberRows() {
	e.rowOf, e.starts = make([]uint32, len(e.o.Rows)), make([]uint32, len(e.o.Rows)+1)
	for row, symbol := range e.o.Rows {
		e.rowOf[symbol] = uint32(row)
		e.starts[row+1] = e.starts[row] + uint32(max(1, len(e.g.Rule(symbol))))
	}
}

// byRow packs a value of each symbol in the order of the rows.
func (e *encoder) byRow(values []int64) packed.Array {
	ordered := make([]int64, len(values))
	for row, symbol := range e.o.Rows {
		ordered[row] = values[symbol]
	}
	return packed.Of(ordered)
}

func (e *encoder) encodeRules() {
	n := len(e.o.Rows)
	rhs := packed.New(int(e.starts[n]), uint64(max(n-1, 1)))
	for symbol, row := range e.rowOf {
		rhs.Set(int(e.starts[row]), uint64(row))
		for i, child := range e.g.Rule(uint32(symbol)) {
			rhs.Set(int(e.starts[row])+i, uint64(e.rowOf[child]))
		}
	}
	roots := packed.New(len(e.g.Roots), uint64(max(n, 1)))
	for document, root := range e.g.Roots {
		if root != preprocess.Empty {
			roots.Set(document, uint64(e.rowOf[root])+1)
		}
	}
	e.rules = rules{
		height: e.g.Height(),
		rhs:    rhs, starts: packed.Of(e.starts), roots: roots,
		bytes: e.encodeMeasure(e.lengths),
	}
	e.encodeWords()
}

func (e *encoder) encodeMeasure(of []int64) measure {
	marks := make([]int64, ceilDiv(int(e.starts[len(of)]), markStep))
	for symbol, row := range e.rowOf {
		position, total := e.starts[row], int64(0)
		for _, child := range e.g.Rule(uint32(symbol)) {
			if position%markStep == 0 {
				marks[position/markStep] = total
			}
			position, total = position+1, total+of[child]
		}
	}
	return measure{e.byRow(of), packed.Of(marks)}
}

func (e *encoder) encodeLines() *measure {
	lines := make([]int64, len(e.rowOf))
	if terminal, ok := slices.BinarySearch(e.g.Alphabet, '\n'); ok {
		lines[terminal] = 1
		for symbol := range lines {
			for _, child := range e.g.Rule(uint32(symbol)) {
				lines[symbol] += lines[child]
			}
		}
	}
	m := e.encodeMeasure(lines)
	return &m
}

func (e *encoder) encodeWords() {
	n := len(e.rowOf)
	e.rules.words, e.rules.runs = makeWords(n), makeWords(ceilDiv(n, 64))
	// heads has the first bytes from its low end, tails the last up to its high end.
	heads, tails, runs := make([]uint64, n), make([]uint64, n), make([]bool, n)
	for symbol, row := range e.rowOf {
		var head, tail uint64
		var filled int64
		run := true
		if symbol < len(e.g.Alphabet) {
			head = uint64(e.g.Alphabet[symbol])
			tail = head << 56
		}
		for _, child := range e.g.Rule(uint32(symbol)) {
			length := min(e.lengths[child], wordBytes)
			head |= heads[child] << (8 * filled)
			tail = tail>>(8*length) | tails[child]
			filled = min(filled+length, wordBytes)
			run = run && runs[child] && byte(heads[child]) == byte(head)
		}
		heads[symbol], tails[symbol], runs[symbol] = head, tail, run
		if e.lengths[symbol] > wordBytes {
			head = head&math.MaxUint32 | tail&^math.MaxUint32
		}
		e.rules.words.set(int(row), head)
		if run {
			e.rules.runs.setBit(int(row))
		}
	}
}

func (e *encoder) encodeSides() *sides {
	s := &sides{keyCode: newKeyCode(e.g.Alphabet), alphabet: e.g.Alphabet, weights: e.byRow(e.weights)}
	s.firsts = makeWords(e.rules.rhs.Len()/64 + 1)
	for _, start := range e.starts {
		s.firsts.setBit(int(start))
	}
	ranks := make([]uint32, s.firsts.len())
	for i := 1; i < len(ranks); i++ {
		ranks[i] = ranks[i-1] + uint32(bits.OnesCount64(s.firsts.at(i-1)))
	}
	s.ranks = packed.Of(ranks)

	moved := make([]uint32, len(e.g.RHS))
	for symbol, row := range e.rowOf {
		for i := range e.g.Rule(uint32(symbol)) {
			moved[int(e.g.Start(uint32(symbol)))+i] = e.starts[row] + uint32(i)
		}
	}
	s.positions = packed.New(len(e.o.Columns), uint64(e.rules.rhs.Len()))
	for column, position := range e.o.Columns {
		s.positions.Set(column, uint64(moved[position]))
	}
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
	s.rowKeys = makeWords(ceilDiv(len(e.o.Rows), rowStep))
	for i := range s.rowKeys.len() {
		s.rowKeys.set(i, tails[e.o.Rows[i*rowStep]]&used)
	}
	s.columnKeys = makeWords(ceilDiv(len(e.o.Columns), columnStep))
	for i := range s.columnKeys.len() {
		var key uint64
		position := int(s.positions.Get(i * columnStep))
		for filled := uint(0); filled < 64 && !s.firsts.bit(position); position++ {
			symbol := e.o.Rows[e.rules.rhs.Get(position)]
			key |= heads[symbol] >> filled
			filled += bitsOf(symbol)
		}
		s.columnKeys.set(i, key&used)
	}
}

func (e *encoder) encodeUses() *uses {
	n := len(e.rowOf)
	starts := make([]uint32, n+1)
	for _, symbol := range e.g.RHS {
		starts[e.rowOf[symbol]+1]++
	}
	targetOf := make([]uint32, n) // by row
	for row := range targetOf {
		targetOf[row] = uint32(row)
	}
	for document, root := range e.g.Roots {
		if root == preprocess.Empty {
			continue
		}
		starts[e.rowOf[root]+1]++
		if e.weights[root] == 1 {
			targetOf[e.rowOf[root]] = uint32(n + document)
		}
	}
	for row := range n {
		starts[row+1] += starts[row]
	}
	u := &uses{starts: packed.Of(starts)}
	var longest int64
	for _, length := range e.lengths {
		longest = max(longest, length)
	}
	total := int(starts[n])
	u.targetBits = uint(bits.Len(uint(n + len(e.g.Roots))))
	wide := int(u.targetBits)+bits.Len64(uint64(longest)) > packed.MaxWidth
	if wide {
		u.records, u.offsets = packed.New(total+spareUses, u.targetMask()|0xff), packed.New(total, uint64(longest))
	} else {
		u.records = packed.New(total+spareUses, uint64(longest)<<u.targetBits|0xff)
	}
	add := func(symbol uint32, target uint32, offset int64) {
		use := int(starts[e.rowOf[symbol]])
		starts[e.rowOf[symbol]]++
		if wide {
			u.offsets.Set(use, uint64(offset))
			offset = 0
		}
		u.records.Set(use, uint64(offset)<<u.targetBits|uint64(target))
	}
	for row, symbol := range e.o.Rows {
		var offset int64
		for _, child := range e.g.Rule(symbol) {
			add(child, targetOf[row], offset)
			offset += e.lengths[child]
		}
	}
	for document, root := range e.g.Roots {
		if root != preprocess.Empty {
			add(root, uint32(n+document), 0)
		}
	}
	return u
}
