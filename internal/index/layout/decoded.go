package layout

// This file serves a grammar that is held in memory in the ways that the
// built-in layouts serve theirs in place: by symbol, by offset, and from a
// symbol up to the documents. It is for layouts that can only decode.
//
// It keeps 16 bytes for each symbol and one for each position of the rules.
// What only some searches need is worked out when it is first used.

import (
	"context"
	"encoding/binary"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// headBytes is how many of each symbol's first bytes are kept.
	headBytes = 8
	// markStep is the distance between the positions whose offset is kept.
	markStep = 8
	// maxLength is the longest expansion of a valid grammar.
	maxLength = 1 << 62
)

// A Decoded is a grammar in memory. It is safe for concurrent use.
type Decoded struct {
	g       *stages.NormalGrammar
	columns []uint32 // those of its order, if it has one
	symbols []symbol
	marks   []int64 // for every markStep-th position: the bytes of its rule before it

	order   func() []uint32
	weights func() []int64
	uses    func() *uses
	lines   func() *lines

	dictionary func() *dictionary
	expanded   atomic.Int64 // the bytes that Expand has written without it
}

type symbol struct {
	length int64
	head   uint64 // the first bytes of the expansion, from the low end up
}

// NewDecoded returns a Decoded over g, which must not change afterwards. The order o
// is nil for a layout that has none, and so no primary occurrences. It fails
// unless every rule is made of two or more earlier symbols.
func NewDecoded(g *stages.NormalGrammar, o *stages.Order) (*Decoded, error) {
	d := &Decoded{g: g, symbols: huge.Around[symbol](len(g.Ends)), marks: huge.Around[int64](len(g.RHS)/markStep + 1)}
	if o != nil {
		d.columns = o.Columns
	}
	if err := d.measure(); err != nil {
		return nil, err
	}
	for document, root := range g.Roots {
		if root != stages.Empty && int(root) >= len(g.Ends) {
			return nil, wire.Corruptf("the grammar: the root of piece %d is no symbol", document)
		}
	}
	d.order = sync.OnceValue(d.ascending)
	d.weights = sync.OnceValue(g.Multiplicities)
	d.uses = sync.OnceValue(d.listUses)
	d.lines = sync.OnceValue(d.countLines)
	d.dictionary = sync.OnceValue(d.buildDictionary)
	return d, nil
}

// measure fills in the symbols and the marks, children first.
func (d *Decoded) measure() error {
	g := d.g
	position := uint32(0)
	for number, end := range g.Ends {
		if number < len(g.Alphabet) && end == 0 {
			d.symbols[number] = symbol{1, uint64(g.Alphabet[number])}
			continue
		}
		if int64(end)-int64(position) < 2 || int(end) > len(g.RHS) {
			return wire.Corruptf("the grammar: the rule of symbol %d spans %d to %d", number, position, end)
		}
		var s symbol
		for ; position < end; position++ {
			child := g.RHS[position]
			if int(child) >= number || d.symbols[child].length > maxLength-s.length {
				return wire.Corruptf("the grammar: symbol %d is too long, or holds a later one", number)
			}
			if position%markStep == 0 {
				d.marks[position/markStep] = s.length
			}
			if s.length < headBytes {
				s.head |= d.symbols[child].head << (8 * s.length)
			}
			s.length += d.symbols[child].length
		}
		d.symbols[number] = s
	}
	return nil
}

// Symbols returns the number of symbols.
func (d *Decoded) Symbols() int { return len(d.symbols) }

// ChildrenFirst lists the symbols in ascending order.
func (d *Decoded) ChildrenFirst(context.Context) ([]uint32, error) { return d.order(), nil }

func (d *Decoded) ascending() []uint32 {
	order := make([]uint32, len(d.symbols))
	for i := range order {
		order[i] = uint32(i)
	}
	return order
}

// Root returns the symbol of a document, or stages.Empty.
func (d *Decoded) Root(document int) uint32 { return d.g.Roots[document] }

// Rule appends a symbol's right-hand side to dst.
func (d *Decoded) Rule(dst []uint32, symbol uint32) []uint32 { return append(dst, d.g.Rule(symbol)...) }

// Length returns the length of a symbol's expansion.
func (d *Decoded) Length(symbol uint32) int64 { return d.symbols[symbol].length }

// Occurrences returns how often a symbol occurs in the text.
func (d *Decoded) Occurrences(symbol uint32) int64 { return d.weights()[symbol] }

// Terminal returns the symbol of a byte, if it occurs.
func (d *Decoded) Terminal(b byte) (symbol uint32, ok bool) {
	i, ok := slices.BinarySearch(d.g.Alphabet, b)
	return uint32(i), ok
}

// Primary returns the symbol that holds a primary occurrence, and the offset at
// which the occurrence starts there. It starts left bytes before the column.
func (d *Decoded) Primary(column uint32, left int) (symbol uint32, offset int64) {
	symbol, offset = d.owner(d.columns[column])
	return symbol, offset - int64(left)
}

// owner returns the symbol whose rule holds a position of the right-hand sides,
// and the bytes of that rule before the position.
func (d *Decoded) owner(position uint32) (symbol uint32, offset int64) {
	symbol = uint32(sort.Search(len(d.g.Ends), func(i int) bool { return d.g.Ends[i] > position }))
	from, offset := marked(d.marks, d.g.RuleStart(symbol), position)
	for _, child := range d.g.RHS[from:position] {
		offset += d.symbols[child].length
	}
	return symbol, offset
}

// marked returns the nearest position that has a mark, from position back to
// start, the first of its rule, and that mark. The mark of start is 0.
func marked(marks []int64, start, position uint32) (uint32, int64) {
	position -= position % markStep
	if position > start {
		return position, marks[position/markStep]
	}
	return start, 0
}

// child returns the position of the child that covers an offset of a rule, and
// the offset within that child.
func (d *Decoded) child(symbol uint32, offset int64) (position uint32, within int64) {
	position, within = d.g.RuleStart(symbol), offset
	if end := d.g.Ends[symbol]; end-position > 2*markStep {
		first := position/markStep + 1
		if passed, _ := slices.BinarySearch(d.marks[first:(end-1)/markStep+1], offset+1); passed > 0 {
			mark := first + uint32(passed) - 1
			position, within = mark*markStep, offset-d.marks[mark]
		}
	}
	for within >= d.symbols[d.g.RHS[position]].length {
		within -= d.symbols[d.g.RHS[position]].length
		position++
	}
	return position, within
}

// Expand fills dst with the bytes of a symbol's expansion from offset on.
func (d *Decoded) Expand(dst []byte, symbol uint32, offset int64) error {
	if offset < 0 || offset > d.symbols[symbol].length-int64(len(dst)) {
		return wire.Corruptf("the grammar: symbol %d has no %d bytes at offset %d", symbol, len(dst), offset)
	}
	// The dictionary costs about as much as expanding N/4 bytes without it, so it
	// is built once that many have been asked for.
	if size := int64(len(d.g.RHS) / 4); len(dst) > headBytes && (d.expanded.Load() > size || d.expanded.Add(int64(len(dst))) > size) {
		d.copyOut(dst, symbol, offset)
		return nil
	}
	// The stack holds, for each rule that has been entered, the children that
	// are still to be written.
	var room [32][]uint32
	stack := room[:0]
	for len(dst) > 0 {
		// Descend until the head of a symbol holds all that is wanted of it.
		s := d.symbols[symbol]
		for s.length > headBytes && offset+int64(len(dst)) > headBytes {
			position, within := d.child(symbol, offset)
			if rest := d.g.RHS[position+1 : d.g.Ends[symbol]]; len(rest) > 0 {
				stack = append(stack, rest)
			}
			symbol, offset = d.g.RHS[position], within
			s = d.symbols[symbol]
		}
		var head [headBytes]byte
		binary.LittleEndian.PutUint64(head[:], s.head)
		dst = dst[copy(dst, head[offset:min(s.length, headBytes)]):]
		if len(dst) == 0 {
			break
		}
		// Go on with the next child of the innermost rule that has one.
		top := &stack[len(stack)-1]
		symbol, offset, *top = (*top)[0], 0, (*top)[1:]
		if len(*top) == 0 {
			stack = stack[:len(stack)-1]
		}
	}
	return nil
}
