package layout

// This file serves a grammar that is held in memory in the ways that the
// built-in layouts serve theirs in place: by symbol, by offset, and from a
// symbol up to the documents. It is for layouts that can only decode.
//
// It keeps 16 bytes for each symbol, and half a byte for each position of the rules.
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
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// headBytes is how many of each symbol's first bytes are kept.
	headBytes = 8
	// markStep is the distance between the positions whose offset is kept.
	markStep = 16
	// maxLength is the longest expansion of a valid grammar.
	maxLength = 1 << 62
)

// A Decoded is a grammar in memory. It is safe for concurrent use.
type Decoded struct {
	g       *stages.NormalGrammar
	columns []uint32 // those of its order, if it has one
	symbols []symbol
	marks   []int64  // for every markStep-th position: the bytes of its rule before it
	lasts   []uint64 // a bit for each position, set if it is the last of its rule
	threads int

	// The symbols from eager on have [Deferred] rules, whose positions lie in blocks.
	eager    uint32
	deferred Deferred
	blocks   []block
	ahead    atomic.Int64 // the next block for Meanwhile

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
	d := newDecoded(g)
	if o != nil {
		d.columns = o.Columns
	}
	return d, d.measure()
}

func newDecoded(g *stages.NormalGrammar) *Decoded {
	d := &Decoded{g: g, eager: uint32(len(g.Ends)), threads: 1}
	d.symbols, d.marks = huge.Around[symbol](len(g.Ends)), make([]int64, len(g.RHS)/markStep+1)
	d.order = sync.OnceValue(d.ascending)
	d.weights = sync.OnceValue(func() []int64 { return d.Grammar().Multiplicities() })
	d.uses = sync.OnceValue(d.listUses)
	d.lines = sync.OnceValue(d.countLines)
	d.dictionary = sync.OnceValue(d.buildDictionary)
	return d
}

// measure fills in the symbols and the marks, children first.
func (d *Decoded) measure() error {
	g := d.g
	for document, root := range g.Roots {
		if root != stages.Empty && int(root) >= len(g.Ends) {
			return wire.Corruptf("the grammar: the root of piece %d is no symbol", document)
		}
	}
	d.lasts = make([]uint64, len(g.RHS)/64+1)
	start := uint32(0)
	for number, end := range g.Ends {
		if number < len(g.Alphabet) && end == 0 {
			d.symbols[number] = symbol{1, uint64(g.Alphabet[number])}
			continue
		}
		if int64(end)-int64(start) < 2 || int(end) > len(g.RHS) || number < len(g.Alphabet) {
			return wire.Corruptf("the grammar: the rule of symbol %d spans %d to %d", number, start, end)
		}
		d.lasts[(end-1)/64] |= 1 << ((end - 1) % 64)
		start = end
	}
	number, sum := len(g.Alphabet), symbol{}
	for position, rhs := 0, g.RHS[:g.RuleStart(d.eager)]; position < len(rhs); position += markStep {
		simd.PrefetchAhead(d.symbols, rhs, position)
		d.marks[position/markStep] = sum.length
		number, sum = addUp(d.symbols, rhs[position:min(position+markStep, len(rhs))], d.lasts[position/64]>>(position%64), number, sum)
		if sum.length < 0 {
			return wire.Corruptf("the grammar: symbol %d is too long, or holds a later one", number)
		}
	}
	return nil
}

// addUp goes on with the sum of a symbol's children, and with the next symbol's after each child
// that lasts marks. Most rules have two or three children, so a loop for each would
// mostly mispredict its end. A length of -1 means a fault.
func addUp(symbols []symbol, children []uint32, lasts uint64, number int, sum symbol) (int, symbol) {
	for _, child := range children {
		if uint(child) >= uint(number) || uint(number) >= uint(len(symbols)) {
			return number, symbol{length: -1}
		}
		sum.head |= symbols[child].head << (8 * sum.length & 63) & uint64((sum.length-headBytes)>>63)
		if sum.length += symbols[child].length; uint64(sum.length) > maxLength {
			return number, symbol{length: -1}
		}
		symbols[number] = sum
		last := lasts & 1
		number, lasts = number+int(last), lasts>>1
		sum = symbol{sum.length & int64(last-1), sum.head & (last - 1)}
	}
	return number, sum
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
func (d *Decoded) Rule(dst []uint32, symbol uint32) []uint32 {
	return append(dst, d.positions(symbol, d.g.RuleStart(symbol), d.g.Ends[symbol])...)
}

// Head returns the length of a symbol that some rule uses, and its first eight bytes from
// the low end of a word up.
func (d *Decoded) Head(symbol uint32) (length int64, head uint64) {
	return d.symbols[symbol].length, d.symbols[symbol].head
}

// Length returns the length of a symbol's expansion.
func (d *Decoded) Length(symbol uint32) int64 { return d.symbols[symbol].length }

// Terminal returns the symbol of a byte, if it occurs.
func (d *Decoded) Terminal(b byte) (symbol uint32, ok bool) {
	i, ok := slices.BinarySearch(d.g.Alphabet, b)
	return uint32(i), ok
}

// Primary returns the symbol that holds a primary occurrence, and the offset at
// which the occurrence starts there. It starts left bytes before the column.
func (d *Decoded) Primary(column uint32, left int) (symbol uint32, offset int64) {
	symbol = d.owner(d.columns[column])
	return symbol, d.Offset(symbol, d.columns[column]) - int64(left)
}

// owner returns the symbol whose rule holds a position of the right-hand sides.
func (d *Decoded) owner(position uint32) uint32 {
	return uint32(sort.Search(len(d.g.Ends), func(i int) bool { return d.g.Ends[i] > position }))
}

// Offset returns the bytes of a symbol's rule before a position of it.
func (d *Decoded) Offset(symbol, position uint32) int64 {
	if symbol >= d.eager {
		d.blockOf(position).measure()
	}
	from, offset := d.marked(d.marks, symbol, position)
	for _, child := range d.g.RHS[from:position] {
		offset += d.symbols[child].length
	}
	return offset
}

// marked returns a near position from which to add up to one of a symbol's rule, and the
// sum before it. Both positions are in one block.
func (d *Decoded) marked(marks []int64, symbol, position uint32) (uint32, int64) {
	start, mark := d.g.RuleStart(symbol), position-position%markStep
	if mark <= start {
		return start, 0
	}
	return mark, marks[mark/markStep]
}

// child returns the position of the child that covers an offset of a rule, and
// the offset within that child.
func (d *Decoded) child(symbol uint32, offset int64) (position uint32, within int64) {
	position, end, within := d.g.RuleStart(symbol), d.g.Ends[symbol], offset
	if symbol >= d.eager {
		position, end, within = d.narrow(position, end, offset)
		d.blockOf(position).measure()
	}
	if end-position > 2*markStep {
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
	if symbol >= d.eager && len(dst) > 0 {
		first, _, _ := d.narrow(d.g.RuleStart(symbol), d.g.Ends[symbol], offset)
		_, end, _ := d.narrow(first, d.g.Ends[symbol], offset+int64(len(dst))-1)
		d.positions(symbol, first, end)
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
		for s.length > headBytes && offset+int64(len(dst)) > headBytes || symbol >= d.eager {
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
