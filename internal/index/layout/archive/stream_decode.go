package archive

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// decodeStream returns the grammar in a section, with which it shares no memory. Every
// rule of the result has two or more symbols, all smaller than its own. The rest
// of the normal form is not checked.
func decodeStream(section []byte) (*stages.NormalGrammar, error) {
	r := wire.NewReader(Section, section)
	most := min(len(section), math.MaxInt/(4*tokensPerByte)) * tokensPerByte
	most32 := int(min(int64(most), math.MaxUint32-1))
	symbols, size := r.Int(most32), r.Int(most32)
	roots, tokens := r.Int(most32), r.Int(most)
	alphabet := r.Bytes()
	classChunks := &chunkReader{data: r.Bytes(), left: symbols}
	tokenChunks := &chunkReader{data: r.Bytes(), left: tokens}
	plain := r.Bytes()
	if len(alphabet) > min(symbols, 256) || len(plain) < 8 {
		r.Failf("it has %d terminals among %d symbols, and %d bytes of plain bits", len(alphabet), symbols, len(plain))
	}
	if err := r.Close(); err != nil {
		return nil, err
	}

	d := &decoder{plain: plain, stack: huge.Around[uint32](size + 2), top: size + 1}
	d.g = stages.NormalGrammar{
		Alphabet: slices.Clone(alphabet),
		RHS:      d.stack[:0],
		Ends:     huge.Around[uint32](symbols)[:0],
		Roots:    make([]uint32, 0, roots),
	}
	if err := d.start(classChunks); err != nil {
		return nil, wire.Corruptf("section %q, classes: %v", Section, err)
	}
	for done := 0; done < tokens; done += chunkLength {
		chunk, err := tokenChunks.next()
		if err == nil {
			err = d.run(chunk)
		}
		if err != nil {
			return nil, wire.Corruptf("section %q, chunk of tokens from %d: %v", Section, done, err)
		}
	}
	g := d.g
	found := [...]int{len(g.Ends), len(g.RHS), len(g.Roots), len(plain), d.depth()}
	if said := [...]int{symbols, size, roots, plainSize(d.bit, tokens), 0}; found != said {
		return nil, wire.Corruptf("section %q: its symbols, size, roots, plain bytes and symbols left over are %d, and should be %d", Section, found, said)
	}
	return &g, nil
}

// Three forms of reference name a place in a list of symbols, counted from its
// end. The lists lie in one array, so that one piece of code serves all three
// and the processor need not guess which comes next.
const (
	newestList = classes + iota // all symbols; the lists before it are the classes
	recentList                  // the latest pushes
	listCount
)

// A list is the range of decoder.listed that has been reached so far.
type list struct{ start, end int }

// A placeCode tells how a token's plain bits give a place in a list.
type placeCode struct {
	// The place is least plus a number of width bits. If that number is short or
	// more, another bit follows, which if set adds 2^width - short.
	least, short uint32
	width, list  uint8
}

type decoder struct {
	g     stages.NormalGrammar
	plain []byte
	bit   uint64 // the next of plain

	classOf    []byte
	listed     []uint32
	lists      [listCount]list
	codes      [successorToken]placeCode
	successors []uint32 // for each symbol, and last a slot for the bottom of the stack

	edges []edges // for each symbol

	// The stack grows from the end of this array, and the right-hand sides from
	// its start. They never meet, since all that is pushed ends up in a rule or
	// is a root. The last element, under the stack, is the number of symbols.
	stack []uint32
	top   int
}

// edges are the first and last symbol of a rule. Reading them from the
// right-hand sides would take two cache misses.
type edges struct{ first, last uint32 }

func (d *decoder) depth() int { return len(d.stack) - 1 - d.top }

// start reads each symbol's class, lays the lists out, and defines the terminals.
func (d *decoder) start(chunks *chunkReader) error {
	symbols := chunks.left
	d.classOf = make([]byte, 0, symbols)
	for chunks.left > 0 {
		chunk, err := chunks.next()
		if err != nil {
			return err
		}
		d.classOf = append(d.classOf, chunk...)
	}
	var sizes [listCount]int
	for symbol, class := range d.classOf {
		if class >= classes {
			return fmt.Errorf("symbol %d has class %d", symbol, class)
		}
		sizes[class]++
	}
	sizes[newestList] = symbols
	at := 0
	for i, size := range sizes {
		d.lists[i] = list{at, at}
		at += size
	}
	d.listed = huge.Around[uint32](at + window + chunkLength)

	for class := range uint8(classes) {
		d.codes[classToken+class] = placeCode{short: 1, list: class}
	}
	for width := range uint8(32) {
		d.codes[newestToken+width] = placeCode{1<<width - 1, 1 << width, width, newestList}
	}
	for width := range uint8(recentBits) {
		d.codes[recentToken+width] = placeCode{1<<width - 1, 1 << width, width, recentList}
	}

	d.successors = huge.Around[uint32](symbols + 1)
	d.edges = huge.Around[edges](symbols)
	d.stack[d.top] = uint32(symbols)
	for range d.g.Alphabet {
		d.define(edges{none, none})
	}
	return nil
}

// define makes a symbol of what was last added to the right-hand sides.
func (d *decoder) define(e edges) uint32 {
	symbol := uint32(len(d.g.Ends))
	d.g.Ends = append(d.g.Ends, uint32(len(d.g.RHS)))
	d.successors[symbol], d.edges[symbol] = none, e

	newest := &d.lists[newestList]
	d.listed[newest.end] = symbol
	newest.end++

	class := d.classOf[symbol]
	members := &d.lists[class]
	d.listed[members.end] = symbol
	members.end++
	c := &d.codes[classToken+class]
	c.width, c.short = truncated(uint32(members.end - members.start))
	return symbol
}

var (
	errPlain     = errors.New("the plain bits end early")
	errReference = errors.New("a reference names no symbol")
)

// run carries out a chunk of tokens.
func (d *decoder) run(tokens []byte) error {
	// The recent list drops what is out of reach, to have room for the chunk.
	recent := &d.lists[recentList]
	recent.end = recent.start + copy(d.listed[recent.start:], d.listed[max(recent.start, recent.end-window):recent.end])

	for {
		// Most tokens name a place in a list, and have a loop of their own.
		var err error
		if tokens, err = d.pushPlaces(tokens); err != nil || len(tokens) == 0 {
			return err
		}
		var symbol uint32
		switch token := tokens[0]; {
		case token < rootToken && d.top == len(d.g.RHS):
			err = errors.New("the rules are longer than the grammar's size")
		case token < rootToken:
			symbol, err = d.successor(token - successorToken)
		case token == rootToken:
			if err := d.root(); err != nil {
				return err
			}
			tokens = tokens[1:]
			continue
		case token < tokenCount:
			symbol, err = d.rule(token)
		default:
			err = fmt.Errorf("there is no token %d", token)
		}
		if err != nil {
			return err
		}
		d.successors[d.stack[d.top]] = symbol
		d.top--
		d.stack[d.top] = symbol
		d.listed[recent.end] = symbol
		recent.end++
		tokens = tokens[1:]
	}
}

// pushPlaces carries out the references by place with which tokens start, while
// the stack has room, and returns the remaining tokens.
func (d *decoder) pushPlaces(tokens []byte) ([]byte, error) {
	bit, below := d.bit, d.stack[d.top]
	free := d.stack[len(d.g.RHS):d.top]
	i := 0
	for ; i < len(tokens) && tokens[i] < successorToken && i < len(free); i++ {
		if bit/8+8 > uint64(len(d.plain)) {
			return nil, errPlain
		}
		word := binary.LittleEndian.Uint64(d.plain[bit/8:bit/8+8]) >> (bit % 8)
		c := &d.codes[tokens[i]]
		width, short := uint64(c.width%64), uint64(c.short)
		number := word & (1<<width - 1)
		long := (short - 1 - number) >> 63 // 1 if the number is short or more
		bit += width + long
		place := uint64(c.least) + number + (word>>width&long)*(1<<width-short)

		l := &d.lists[c.list]
		if place >= uint64(l.end-l.start) {
			return nil, errReference
		}
		symbol := d.listed[l.end-1-int(place)]
		d.listed[d.lists[recentList].end] = symbol
		d.lists[recentList].end++
		d.successors[below] = symbol
		free[len(free)-1-i], below = symbol, symbol
	}
	d.bit = bit
	d.top -= i
	return tokens[i:], nil
}

// successor returns the symbol that a successor token names.
func (d *decoder) successor(steps byte) (uint32, error) {
	if d.depth() == 0 {
		return 0, errReference
	}
	symbol := d.stack[d.top]
	for step := steps / firstSteps; step > 0 && symbol != none; step-- {
		symbol = d.edges[symbol].last
	}
	if symbol != none {
		symbol = d.successors[symbol]
	}
	for step := steps % firstSteps; step > 0 && symbol != none; step-- {
		symbol = d.edges[symbol].first
	}
	if symbol == none {
		return 0, errReference
	}
	return symbol, nil
}

// rule moves the topmost symbols to a new rule, and returns its symbol.
func (d *decoder) rule(token byte) (uint32, error) {
	length := uint64(token-shortRuleToken) + 2
	if token >= longRuleToken {
		if d.bit/8+8 > uint64(len(d.plain)) {
			return 0, errPlain
		}
		width := token - longRuleToken
		word := binary.LittleEndian.Uint64(d.plain[d.bit/8:]) >> (d.bit % 8)
		length = 1 + shortRules + 1<<width + word&(1<<width-1)
		d.bit += uint64(width)
	}
	// The new symbol needs a place on the stack too.
	if length > uint64(d.depth()) || d.top == len(d.g.RHS) || len(d.g.Ends) == len(d.classOf) {
		return 0, fmt.Errorf("a rule of %d symbols exceeds the stack, or the grammar's size", length)
	}
	rule := d.stack[d.top:][:length]
	d.top += len(rule)
	slices.Reverse(rule)
	e := edges{rule[0], rule[len(rule)-1]}
	d.g.RHS = append(d.g.RHS, rule...)
	return d.define(e), nil
}

// root ends a document, which is empty if the stack is.
func (d *decoder) root() error {
	root := stages.Empty
	if d.depth() == 1 {
		root = d.stack[d.top]
		d.top++
	}
	if d.depth() > 0 {
		return fmt.Errorf("a document ends with %d symbols on the stack", d.depth())
	}
	d.g.Roots = append(d.g.Roots, root)
	return nil
}
