package compact

// This file expands rules, in either direction (sections 4.1 and 4.3). The
// expansion of a node is that of the leaves below it, which are consecutive in X'.
// Each leaf is a terminal, or a rule that is expanded from its own definition. So
// a cursor is a stack of ranges of leaves.
//
// Without tries, the first byte of a rule takes a step for each definition on the
// way down to it, up to the grammar's height. With them, the whole way down is one
// entry of the stack, and ℓ bytes take O(ℓ) steps of O(1/ε) time.

import "github.com/gidx-pipe/gidx/internal/succinct/wire"

// shortDescent is how many definitions in a row are entered directly although
// there is a trie. Most ways down end sooner, and cost less than the trie's.
//
// It is at least 1. Unlike the paper's, our trie holds only the symbols that start
// (or end) some rule. The symbol at which a descent begins need not be one of
// those, but each symbol that enter returns is.
const shortDescent = 3

// errUnary is for a rule whose frame ends before it has given a second symbol. A
// crafted chain of such rules would cost its length for each byte.
var errUnary = wire.Corruptf(`section "tree" or a trie has a rule of one symbol`)

// A cursor goes through the symbols of a string. Its caller answers each symbol
// with enter, to expand it, or with advance, to pass it. Both return the next symbol.
type cursor struct {
	*Index
	direction direction
	trie      *trie // or nil
	stack     []frame
	descent   int // how many symbols were entered since the last advance
	// finished, if set, is called with the frame of each rule that was given to enter,
	// once all its symbols are passed. Extraction uses it to copy a rule that recurs.
	finished func(*frame)
	steps    int // symbols returned, by which tests measure work
	err      error
}

// A frame is the symbols that are left of a rule or a column: a range of leaves,
// and a way to find the range after it.
type frame struct {
	next, left int // the next leaf, and how many the range has left, that one included
	more       continuation
	preorder   int  // of the node, for restOfNode
	path       path // for restOfPath
	branched   bool // the frame has given a second symbol

	symbol int // the rule that the frame expands, or noSymbol
	since  int // the bytes that the caller had read when it entered that rule, kept for finished
}

const noSymbol = -1

// A continuation says what follows a frame's range of leaves. To find the end of a
// subtree takes a search. That is put off until a second leaf is wanted, because
// most comparisons stop at the first.
type continuation uint8

const (
	nothing      continuation = iota
	restOfNode                // the other leaves below the frame's node
	restOfColumn              // the other leaves of a column
	restOfPath                // the other children of each rule on the frame's path
)

func (c *cursor) reset(d direction, useTrie bool) {
	c.direction, c.trie, c.stack, c.descent = d, nil, c.stack[:0], 0
	if useTrie {
		c.trie = &c.tries[d]
	}
}

// push returns a new frame on top of the stack.
func (c *cursor) push(symbol, since int) *frame {
	// In a sound grammar, a rule is on the stack at most once.
	if len(c.stack) > c.definitions.Len() {
		c.err, c.stack = errLoop, c.stack[:0] // the caller still gets a frame, and then checks err
	}
	c.stack = append(c.stack, frame{})
	f := &c.stack[len(c.stack)-1]
	f.symbol, f.since = symbol, since
	return f
}

// advance passes the symbol that was returned last, and returns the one after it,
// or noSymbol at the end of the string.
func (c *cursor) advance() int {
	c.descent = 0
	for len(c.stack) > 0 && c.err == nil {
		f := &c.stack[len(c.stack)-1]
		if f.left <= 0 && f.more != nothing {
			c.refill(f)
		}
		if f.left > 0 {
			f.branched = true
			return c.take(f)
		}
		// The frame has no symbol left, so the one below it goes on.
		if f.symbol != noSymbol {
			if !f.branched {
				c.err = errUnary
			} else if c.finished != nil {
				c.finished(f)
			}
		}
		c.stack = c.stack[:len(c.stack)-1]
	}
	return noSymbol
}

// take returns the symbol of a frame's next leaf, and moves past it.
func (c *cursor) take(f *frame) int {
	symbol := c.leaves.Access(f.next)
	f.next += 1 - 2*int(c.direction) // 1 forwards, and -1 backwards
	f.left--
	c.steps++
	return symbol
}

// enter expands a symbol that is no terminal. It returns the first symbol of that
// expansion, which may lie several levels down, or noSymbol after an error.
func (c *cursor) enter(symbol, since int) int {
	f := c.push(symbol, since)
	if c.err != nil {
		return noSymbol
	}
	// A long descent jumps to its end: the trie's path to the symbol starts with the
	// terminal at the bottom. Each call of follow gives the path's next symbol upward,
	// so the rules in between come later, in refill.
	c.descent++
	if c.trie != nil && c.descent > shortDescent {
		f.more, f.path = restOfPath, c.trie.pathTo(symbol)
		c.steps++
		return c.trie.follow(&f.path)
	}
	// Otherwise start at the first leaf of the definition, or backwards at its last.
	preorder, firstLeaf := c.definition(symbol)
	if c.direction == forwards {
		f.next, f.left = firstLeaf, 1
		f.more, f.preorder = restOfNode, preorder
	} else {
		f.next = c.endLeaf(preorder) - 1
		f.left = f.next + 1 - firstLeaf
	}
	return c.take(f)
}

// refill gives f its next range of leaves, which is empty if there is none.
func (c *cursor) refill(f *frame) {
	switch f.more {
	case restOfNode:
		f.left = c.endLeaf(f.preorder) - f.next
		f.more = nothing
	case restOfColumn:
		f.left = c.columnEnd(f.next-1) - f.next // the column's first leaf has been taken
		f.more = nothing
	default:
		if f.path.level >= f.path.depth {
			return
		}
		// All that was read so far is the first child of the path's next rule, or
		// backwards its last. The leaves of its other children follow. Children count from
		// 0, and defines is the paper's Z: Rank0 of a preorder counts the leaves before it.
		preorder, firstLeaf := c.definition(c.trie.follow(&f.path))
		v := c.shape.Node(preorder)
		if c.direction == forwards {
			f.next = c.leafRank(c.shape.Child(v, 1))
			f.left = c.defines.Rank0(c.shape.End(v)) - f.next
		} else {
			f.next = c.leafRank(c.shape.Child(v, c.shape.Degree(v)-1)) - 1
			f.left = f.next + 1 - firstLeaf
		}
	}
}

// startString starts at row i, read backwards, or at column i, and returns the
// first symbol.
func (c *cursor) startString(d direction, i int) int {
	c.reset(d, c.Tries)
	if d == backwards {
		return i // a row is one symbol, which is named by that row
	}
	f := c.push(noSymbol, 0)
	f.next, f.left, f.more = int(c.labels.Get(i)), 1, restOfColumn // a label is a column's first leaf in X'
	return c.take(f)
}

// read fills dst from symbol on, and returns how many bytes there were. Symbol is
// the one that the cursor returned last.
func (c *cursor) read(dst []byte, symbol int) int {
	n := 0
	for symbol != noSymbol {
		if !c.terminals.Get(symbol) {
			symbol = c.enter(symbol, n)
			continue
		}
		dst[n] = c.terminal(symbol)
		n++
		if n == len(dst) {
			break
		}
		symbol = c.advance()
	}
	return n
}

// strings returns the number of rows or of columns.
func (x *Index) strings(d direction) int {
	if d == backwards {
		return x.terminals.Len() // the paper's Y, with a bit for each symbol
	}
	return x.labels.Len()
}
