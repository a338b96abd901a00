package compact

// This file offers the grammar in place, a symbol at a time, to the searches
// that scan its rules. A rule is read from the children of its definition.

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/stages"
)

// Rules implements [stages.RuleReader].
func (x *Index) Rules() (stages.Rules, error) { return x, nil }

// Symbols returns the number of symbols, terminals included.
func (x *Index) Symbols() int { return x.terminals.Len() }

// ChildrenFirst lists every symbol after all the symbols of its rule. The list
// is made once, and shared by all callers.
func (x *Index) ChildrenFirst(ctx context.Context) ([]uint32, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return x.byLength(), nil
}

// Root returns the symbol that expands to a document, or stages.Empty.
func (x *Index) Root(document int) uint32 {
	if !x.rooted.Get(document) {
		return stages.Empty
	}
	return uint32(x.label(x.shape.Child(succinct.Root, x.rooted.Rank1(document)).Preorder()))
}

// Rule appends a symbol's right-hand side to dst. A terminal's is empty.
func (x *Index) Rule(dst []uint32, symbol uint32) []uint32 {
	if x.terminals.Get(int(symbol)) {
		return dst
	}
	parent, _ := x.definition(int(symbol))
	child := parent + 1 // nodes are named by their preorders
	for range x.shape.Degree(x.shape.Node(parent)) {
		dst = append(dst, uint32(x.label(child)))
		if x.defines.Get(child) {
			child = x.shape.End(x.shape.Node(child))
		} else {
			child++
		}
	}
	return dst
}

// Length returns the length of a symbol's expansion.
func (x *Index) Length(symbol uint32) int64 {
	switch {
	case x.terminals.Get(int(symbol)):
		return 1
	case x.stride > 1:
		return x.lengths.Get(int(symbol)) + 1
	}
	preorder, firstLeaf := x.definition(int(symbol))
	return x.start(x.endLeaf(preorder)) - x.start(firstLeaf)
}

// Expand fills dst with the bytes of a symbol's expansion from offset on.
func (x *Index) Expand(dst []byte, symbol uint32, offset int64) error {
	switch {
	case len(dst) == 0:
		return nil
	case x.terminals.Get(int(symbol)):
		dst[0] = x.terminal(int(symbol))
		return nil
	}
	// The expansion stands in the text where the symbol's definition does.
	_, firstLeaf := x.definition(int(symbol))
	return x.extract(dst, x.start(firstLeaf)+offset)
}
