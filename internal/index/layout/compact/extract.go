package compact

// This file extracts text (section 4.2). A rank in L finds the leaf that holds a
// position; unless its phrase starts there, the position is moved into the
// definition of the leaf's symbol, and so on down. A cursor goes on from the
// frames that this leaves: O(ℓ + h) steps for ℓ bytes.

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// longRange is the length from which it pays to remember where rules were
// written, and to copy them from there.
const longRange = 1024

var errShort = wire.Corruptf(`section "tree-l" gives lengths that the grammar tree does not have`)

// Extract fills dst with the bytes of a document from offset on.
func (x *Index) Extract(dst []byte, document int, offset int64) error {
	if len(dst) == 0 {
		return nil
	}
	return x.extract(dst, x.documentStart(document)+offset)
}

// extract fills dst, which is not empty, from a position of the text.
func (x *Index) extract(dst []byte, position int64) error {
	c := cursor{Index: x, stack: make([]frame, 0, 16)}
	read := c.read
	if len(dst) >= longRange {
		read = c.readLong
	}
	n := read(dst, c.seek(position))
	if n < len(dst) && c.err == nil {
		return errShort
	}
	return c.err
}

// seek moves to a position of the text, and returns a symbol that starts there.
func (c *cursor) seek(position int64) int {
	preorder := 0 // of the definition that holds the position; first the virtual root
	for c.err == nil {
		// The leaves after this one, to the end of that definition, are left for later.
		leaf, offset := c.phraseAt(position)
		f := c.push(noSymbol, 0)
		f.next, f.left = leaf, 1
		f.more, f.preorder = restOfNode, preorder
		symbol := c.take(f)
		if offset == 0 {
			return symbol
		}
		// The phrase is a copy of its symbol's definition, so go to the same offset there.
		preorder, leaf = c.definition(symbol)
		position = c.start(leaf) + offset
	}
	return noSymbol
}

// readLong is read, but copies a rule that it has written before.
func (c *cursor) readLong(dst []byte, symbol int) int {
	type written struct{ symbol, from, to int }
	// This table has, by symbol modulo its size, where in dst a rule was last written
	// whole. Symbol 0 is a terminal, so an unused entry matches no rule.
	recent := make([]written, 1<<bits.Len(uint(min(len(dst)/16, c.terminals.Len(), 1<<16))))
	n := 0
	c.finished = func(f *frame) { recent[f.symbol&(len(recent)-1)] = written{f.symbol, f.since, n} }
	for symbol != noSymbol {
		if c.terminals.Get(symbol) {
			dst[n] = c.terminal(symbol)
			n++
		} else if w := recent[symbol&(len(recent)-1)]; w.symbol == symbol && w.from < w.to {
			n += copy(dst[n:], dst[w.from:w.to])
		} else {
			symbol = c.enter(symbol, n)
			continue
		}
		if n == len(dst) {
			break
		}
		symbol = c.advance()
	}
	return n
}

// Newlines counts the line feeds of a document before offset, in O(h) steps.
func (x *Index) Newlines(document int, offset int64) (int64, error) {
	if offset == 0 {
		return 0, nil
	}
	before, err := x.newlines()
	if err != nil {
		return 0, err
	}
	// Count those before the position in the whole text, less those before the document.
	start := x.documentStart(document)
	first, _ := x.phraseAt(start)
	count, position := -before.Get(first), start+offset
	if position == x.start(x.leaves.Len()) {
		return count + before.Get(x.leaves.Len()), nil
	}
	// Descend as seek does. Each level adds the line feeds from the first leaf of its
	// definition up to the leaf that holds the position.
	for range x.definitions.Len() + 1 {
		leaf, offset := x.phraseAt(position)
		count += before.Get(leaf)
		if offset == 0 {
			return count, nil
		}
		_, leaf = x.definition(x.leaves.Access(leaf))
		count -= before.Get(leaf)
		position = x.start(leaf) + offset
	}
	return 0, errLoop
}

// countNewlines lists the line feeds before each leaf, and before the end. The
// paper has no such structure and only line numbers need it, so it is not stored
// but derived on first use, in one pass: a definition precedes its other uses.
func (x *Index) countNewlines() (*succinct.EliasFano, error) {
	before := make([]int64, x.leaves.Len()+1)
	for leaf := range x.leaves.Len() {
		var inside int64
		if symbol := x.leaves.Access(leaf); !x.terminals.Get(symbol) {
			preorder, first := x.definition(symbol)
			end := x.endLeaf(preorder)
			if end > leaf || first > end {
				return nil, errLoop
			}
			inside = before[end] - before[first]
		} else if x.terminal(symbol) == '\n' {
			inside = 1
		}
		before[leaf+1] = before[leaf] + inside
		if before[leaf+1] < 0 {
			return nil, errShort
		}
	}
	list := succinct.NewEliasFano(before)
	return &list, nil
}
