package succinct

import (
	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Levels answers depth and level ancestor for the nodes of a tree, named by
// preorder. The degree sequence hides depth, since a last child leaves no
// parenthesis open, so Levels writes the tree a second way: each node opens
// before its subtree and closes after it. Depth is then the excess, and an
// ancestor the nearest earlier position with less.
//
// It is stored apart from the Tree, so that each user pays for what it asks.
type Levels struct {
	parens parens
}

// NewLevels returns the Levels of the tree whose nodes, in preorder, have the
// given degrees.
func NewLevels(degrees []uint32) Levels {
	return Levels{newParens(nested(degrees).Vector(bitvec.None, bitvec.Quick))}
}

// Holds reports whether l is right for the tree with the given degrees.
func (l *Levels) Holds(degrees []uint32) bool { return l.parens.Holds(nested(degrees), false, true) }

// nested returns the parentheses of a tree, each pair around a node's subtree.
func nested(degrees []uint32) *bitvec.Builder {
	b := new(bitvec.Builder)
	var pending []uint32 // for each open node, the children still to come
	for _, degree := range degrees {
		b.Append(true)
		pending = append(pending, degree)
		for len(pending) > 0 && pending[len(pending)-1] == 0 {
			b.Append(false)
			pending = pending[:len(pending)-1]
		}
		if len(pending) > 0 {
			pending[len(pending)-1]--
		}
	}
	return b
}

// Depth returns the number of edges between a node and the root.
func (l *Levels) Depth(preorder int) int { return 2*preorder - l.parens.Select1(preorder) }

// LevelAncestor returns the node k edges above one of the given depth.
func (l *Levels) LevelAncestor(preorder, depth, k int) int {
	if k == 0 {
		return preorder
	}
	return (l.parens.Backward(2*preorder-depth, depth, k) + depth - k) >> 1
}

// Write appends the levels to w.
func (l *Levels) Write(w *wire.Writer) { l.parens.Write(w) }

// ReadLevels returns the levels that Write wrote, in place.
func ReadLevels(r *wire.Reader) Levels { return Levels{readParens(r)} }
