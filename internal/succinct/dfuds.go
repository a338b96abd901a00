package succinct

// This file stores an ordered tree as the depth-first unary degree sequence
// of Benoit, Demaine, Munro, Raman, Raman and Rao, with the operations of section
// 2.3 of the paper.
//
// After one opening parenthesis, each node in preorder is written as an opening
// one per child and a closing one. A node's opening parentheses match, from last
// to first, the closing ones just before its children. So every operation is a
// few ranks, selects and searches by excess (parens.go), and none looks at
// a node's children one by one. A tree takes 2.7 bits per node, and as much again
// if it has to answer depth and level ancestor.
//
// Preorder, children, leaves and depth all count from 0.

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// leafShift is lg of the bits between two counts of leaves.
const leafShift = 9

// A Tree is an immutable tree of at least one node.
type Tree struct {
	parens parens
	leaves packed.Array // the leaves before each block
}

// A Node is a place in a Tree. It carries its preorder, from which the excess
// follows, so that moving from node to node needs no rank.
type Node struct {
	at       int // where its parentheses start
	preorder int
}

// Root is the root of any tree.
var Root = Node{at: 1}

// Preorder returns the number of nodes before v in depth-first order.
func (v Node) Preorder() int { return v.preorder }

// EdgesBefore returns the sum of the degrees of the nodes before v.
func (v Node) EdgesBefore() int { return v.at - v.preorder - 1 }

func (v Node) excess() int { return v.at - 2*v.preorder }

func nodeAt(at, excess int) Node { return Node{at, (at - excess) >> 1} }

// NewTree returns the tree whose nodes, in preorder, have the given degrees.
func NewTree(degrees []uint32) Tree {
	t := Tree{parens: newParens(unary(degrees).Vector(bitvec.Quick, bitvec.None))}
	t.leaves = t.countLeaves()
	return t
}

// Holds reports whether t is the tree with the given degrees, and answers rightly.
func (t *Tree) Holds(degrees []uint32) bool {
	if !t.parens.Holds(unary(degrees), true, false) {
		return false
	}
	leaves := t.countLeaves()
	return t.leaves.Equal(&leaves)
}

// unary returns the parentheses of a tree.
func unary(degrees []uint32) *bitvec.Builder {
	b := new(bitvec.Builder)
	b.Append(true)
	for _, degree := range degrees {
		b.AppendUnary(int(degree))
	}
	return b
}

// countLeaves returns the leaves before each block.
func (t *Tree) countLeaves() packed.Array {
	var counts []int
	for w, total := 0, 0; w <= t.parens.Len()>>6; w++ {
		if w<<6&(1<<leafShift-1) == 0 {
			counts = append(counts, total)
		}
		total += bits.OnesCount64(t.leavesIn(w))
	}
	return packed.Of(counts)
}

// leavesIn marks the leaves of word w: closing parentheses at which a node starts.
func (t *Tree) leavesIn(w int) uint64 {
	closing := ^t.parens.Word(w)
	if w == 0 {
		return closing & (closing<<1 | 1<<Root.at)
	}
	return closing & (closing<<1 | ^t.parens.Word(w-1)>>63)
}

// Len returns the number of nodes, which is backed by bytes of the section.
func (t *Tree) Len() int { return t.parens.Len() / 2 }

// Node returns the node with the given preorder.
func (t *Tree) Node(preorder int) Node {
	if preorder == 0 {
		return Root
	}
	return Node{t.parens.Select0(preorder-1) + 1, preorder}
}

// Degree returns the number of children of v.
func (t *Tree) Degree(v Node) int { return t.parens.NextZero(v.at, v.preorder) - v.at }

// Child returns child k of v.
func (t *Tree) Child(v Node, k int) Node {
	first := Node{v.at + t.Degree(v) + 1, v.preorder + 1}
	if k == 0 {
		return first
	}
	return t.skip(first, k)
}

// skip returns the node that follows k whole subtrees, the first of them v's.
func (t *Tree) skip(v Node, k int) Node {
	return nodeAt(t.parens.Forward(v.at, v.excess(), k), v.excess()-k)
}

// End returns the preorder that follows the subtree of v.
func (t *Tree) End(v Node) int { return t.skip(v, 1).preorder }

// Parent returns the parent of v, which is not the root.
func (t *Tree) Parent(v Node) Node {
	at := t.parens.Backward(v.at-1, v.excess()+1, 1) // the parent's parenthesis for v
	preorder := (at - v.excess()) >> 1
	// Unless its degree is high, the parent starts in the same word, after the
	// last closing parenthesis there, and that saves a select.
	if closing := ^t.parens.Word(at>>6) << (63 - at&63); closing != 0 {
		return Node{at + 1 - bits.LeadingZeros64(closing), preorder}
	}
	return t.Node(preorder)
}

// RightSiblings returns how many children of parent come after its child v.
func (t *Tree) RightSiblings(parent, v Node) int { return v.excess() - parent.excess() }

// LeafRank returns the number of leaves to the left of v.
func (t *Tree) LeafRank(v Node) int {
	rank := int(t.leaves.Get(v.at >> leafShift))
	for w := v.at >> leafShift << (leafShift - 6); w < v.at>>6; w++ {
		rank += bits.OnesCount64(t.leavesIn(w))
	}
	return rank + bits.OnesCount64(t.leavesIn(v.at>>6)&(1<<(v.at&63)-1))
}

// NumLeaves returns the number of leaves in the subtree of v.
func (t *Tree) NumLeaves(v Node) int { return t.LeafRank(t.skip(v, 1)) - t.LeafRank(v) }

// Write appends the tree to w.
func (t *Tree) Write(w *wire.Writer) {
	t.parens.Write(w)
	t.leaves.Write(w)
}

// ReadTree returns the tree that Write wrote, in place.
func ReadTree(r *wire.Reader) Tree { return Tree{readParens(r), packed.Read(r)} }
