package compact

// This file takes single steps up the grammar, for the searches that decide at
// each rule whether to go on. They name rules by their symbols, and need no graph.

import (
	"bytes"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/stages"
)

// Terminal returns the symbol of a byte, if the byte occurs.
func (c *Climber) Terminal(b byte) (symbol uint32, ok bool) {
	rank := bytes.IndexByte(c.alphabet, b)
	if rank < 0 {
		return 0, false
	}
	return uint32(c.terminals.Select1(rank)), true
}

// Primary returns the symbol that holds a primary occurrence, and the offset at
// which the occurrence starts there. It starts left bytes before the column.
func (c *Climber) Primary(column uint32, left int) (symbol uint32, offset int64) {
	leaf := int(c.labels.Get(int(column)))
	return c.placeIn(c.shape.Parent(c.columnNode(leaf)), c.start(leaf)-int64(left))
}

// placeIn returns the symbol of a definition, and the offset in it of a position
// of the text.
func (c *Climber) placeIn(definition succinct.Node, position int64) (symbol uint32, offset int64) {
	number := c.defines.Rank1(definition.Preorder())
	return uint32(c.defined(number)), position - c.start(definition.Preorder()-number)
}

// Places implements [stages.Climber].
func (c *Climber) Places(dst []stages.Place, p *stages.Primaries) []stages.Place {
	return layout.AppendPlaces(dst, p, c)
}

// Parents appends to dst each use of a symbol in a rule.
func (c *Climber) Parents(dst []stages.Place, symbol uint32) []stages.Place {
	add := func(v succinct.Node, firstLeaf int) {
		if parent := c.shape.Parent(v); parent != succinct.Root {
			rule, offset := c.placeIn(parent, c.start(firstLeaf))
			dst = append(dst, stages.Place{Symbol: rule, Offset: offset})
		}
	}
	if !c.terminals.Get(int(symbol)) {
		preorder, firstLeaf := c.definition(int(symbol))
		add(c.shape.Node(preorder), firstLeaf)
	}
	for leaf := range c.leaves.Select(int(symbol), 0) {
		add(c.leafNode(leaf), leaf)
	}
	return dst
}
