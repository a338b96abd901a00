package compact

// This file expands rules, in either direction (sections 4.1 and 4.3). The
// expansion of a node is that of the leaves below it, which are a run of X', so
// a cursor is a stack of runs. Without tries the first byte of a rule takes a
// step for each definition on the way down to it, up to the grammar's height.
// With them the whole way down is one entry of the stack, and ℓ bytes take O(ℓ)
// steps of O(1/ε) time.

import "github.com/gidx-pipe/gidx/internal/succinct/wire"

// shortDescent is how many definitions in a row are entered directly although
// there is a trie. Most ways down end sooner, and cost less than the trie's. It
// is at least 1, for the first symbol may not be in the trie.
const shortDescent = 3

// errUnary keeps a crafted chain of rules from costing its length for each byte.
var errUnary = wire.Corruptf(`section "tree" or a trie has a rule of one symbol`)

// A cursor yields symbols, and expands those that it is told to.
type cursor struct {
	*Index
	direction direction
	trie      *trie // or nil
	stack     []frame
	descent   int // symbols entered since one was passed
	// finished, if set, hears of each frame that has yielded all its symbols.
	finished func(*frame)
	steps    int // symbols yielded, by which tests measure work
	err      error
}

// A frame is a run of leaves, and a way to get the next run.
type frame struct {
	next, left int // the next leaf, and how many are left with it
	more       sequel
	branched   bool // it has yielded a second symbol
	preorder   int
	path       path
	// What the frame expands, or noSymbol, and the caller's position then.
	symbol, since int
}

const noSymbol = -1

// A sequel says what follows a frame's run. The end of a subtree takes a search,
// and is put off because most comparisons stop at the first leaf.
type sequel uint8

const (
	nothing      sequel = iota
	restOfNode          // the other leaves below preorder
	restOfColumn        // the other leaves of a column
	restOfPath          // the other children of each rule on path
)

func (c *cursor) reset(d direction, useTrie bool) {
	c.direction, c.trie, c.stack, c.descent = d, nil, c.stack[:0], 0
	if useTrie {
		c.trie = &c.tries[d]
	}
}

// push returns a new frame. A rule is on the stack at most once.
func (c *cursor) push(symbol, since int) *frame {
	if len(c.stack) > c.definitions.Len() {
		c.err, c.stack = errLoop, c.stack[:0]
	}
	c.stack = append(c.stack, frame{})
	f := &c.stack[len(c.stack)-1]
	f.symbol, f.since = symbol, since
	return f
}

// advance passes the symbol that was yielded last, and returns the one after it,
// or noSymbol.
func (c *cursor) advance() int {
	c.descent = 0
	for len(c.stack) > 0 && c.err == nil {
		f := &c.stack[len(c.stack)-1]
		if f.left > 0 || f.more != nothing && c.refill(f) {
			f.branched = true
			return c.take(f)
		}
		switch {
		case f.symbol == noSymbol:
		case !f.branched:
			c.err = errUnary
		case c.finished != nil:
			c.finished(f)
		}
		c.stack = c.stack[:len(c.stack)-1]
	}
	return noSymbol
}

func (c *cursor) take(f *frame) int {
	symbol := c.leaves.Access(f.next)
	f.next += 1 - 2*int(c.direction)
	f.left--
	c.steps++
	return symbol
}

// enter expands a symbol that is no terminal, and returns the first that this
// yields, or noSymbol after an error.
func (c *cursor) enter(symbol, since int) int {
	f := c.push(symbol, since)
	if c.err != nil {
		return noSymbol
	}
	if c.descent++; c.trie != nil && c.descent > shortDescent {
		f.more, f.path = restOfPath, c.trie.pathTo(symbol)
		c.steps++
		return c.trie.follow(&f.path)
	}
	preorder, first := c.definition(symbol)
	if c.direction == forwards {
		f.next, f.left, f.more, f.preorder = first, 1, restOfNode, preorder
	} else {
		f.next = c.endLeaf(preorder) - 1
		f.left = f.next + 1 - first
	}
	return c.take(f)
}

// refill gives f its next run, and reports whether there was one.
func (c *cursor) refill(f *frame) bool {
	switch f.more {
	case restOfNode:
		f.left, f.more = c.endLeaf(f.preorder)-f.next, nothing
	case restOfColumn:
		f.left, f.more = c.columnEnd(f.next-1)-f.next, nothing
	default:
		if f.path.level >= f.path.depth {
			return false
		}
		preorder, first := c.definition(c.trie.follow(&f.path))
		v := c.shape.Node(preorder)
		if c.direction == forwards {
			f.next = c.leafRank(c.shape.Child(v, 1))
			f.left = c.defines.Rank0(c.shape.End(v)) - f.next
		} else {
			f.next = c.leafRank(c.shape.Child(v, c.shape.Degree(v)-1)) - 1
			f.left = f.next + 1 - first
		}
	}
	return f.left > 0
}

// startString starts at a row, read backwards, or at a column, and returns the
// first symbol.
func (c *cursor) startString(d direction, i int) int {
	c.reset(d, c.Tries)
	if d == backwards {
		return i
	}
	f := c.push(noSymbol, 0)
	f.next, f.left, f.more = int(c.labels.Get(i)), 1, restOfColumn
	return c.take(f)
}

// read fills dst from symbol on, and returns how many bytes there were.
func (c *cursor) read(dst []byte, symbol int) int {
	n := 0
	for symbol != noSymbol {
		if !c.terminals.Get(symbol) {
			symbol = c.enter(symbol, n)
			continue
		}
		dst[n] = c.terminal(symbol)
		if n++; n == len(dst) {
			break
		}
		symbol = c.advance()
	}
	return n
}

// strings returns the number of rows or of columns.
func (x *Index) strings(d direction) int {
	if d == backwards {
		return x.terminals.Len()
	}
	return x.labels.Len()
}
