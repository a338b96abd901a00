// Package avl keeps strings as AVL grammars, after Rytter, "Application of
// Lempel-Ziv factorization to the approximation of grammar-based compression"
// (2003). Every rule has two symbols whose heights differ by at most one, so a
// string of u bytes is at most 1.44 lg u tall. Rules never change: an operation
// adds the O(lg u) that it needs and shares the rest.
package avl

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/stages"
)

// A Tree is a string in a Forest. Tree(b) is the byte b.
type Tree uint32

// Empty is the empty string.
const Empty Tree = math.MaxUint32

// A Forest holds trees. No tree may pass rules.MaxLength bytes, which also
// keeps the recursion here within 90 levels.
type Forest struct {
	nodes []node
	// known is a hash table of the nodes by their children, so that equal rules
	// are made once. A slot is 4 bytes, a quarter of a map's, and 0 when free.
	known []Tree
	limit int
	full  bool
}

type node struct {
	left, right Tree
	length      int64
	height      int8
}

// NewForest returns a Forest of the 256 bytes.
func NewForest() *Forest {
	f := &Forest{nodes: make([]node, stages.Terminals), known: make([]Tree, 1<<10), limit: int(rules.MaxSize / 3)}
	for b := range f.nodes {
		f.nodes[b].length = 1
	}
	return f
}

// Length returns the number of bytes in t.
func (f *Forest) Length(t Tree) int64 {
	if t == Empty {
		return 0
	}
	return f.nodes[t].length
}

func (f *Forest) height(t Tree) int8 { return f.nodes[t].height }

// Concat returns a followed by b. The rules that it adds, and its time, follow
// the difference of their heights.
func (f *Forest) Concat(a, b Tree) Tree {
	switch {
	case a == Empty:
		return b
	case b == Empty:
		return a
	}
	return f.pair(f.halves(a, b))
}

// halves returns two trees of nearly equal height for a followed by b. Leaving
// them unjoined spares a rule that a rotation above would take apart again.
func (f *Forest) halves(a, b Tree) (left, right Tree) {
	switch {
	case f.height(a) > f.height(b)+1:
		left = f.nodes[a].left
		inner, outer := f.halves(f.nodes[a].right, b)
		switch {
		case max(f.height(inner), f.height(outer)) <= f.height(left):
			return left, f.pair(inner, outer)
		case f.height(inner) <= f.height(outer):
			return f.pair(left, inner), outer
		}
		middle := f.nodes[inner]
		return f.pair(left, middle.left), f.pair(middle.right, outer)
	case f.height(b) > f.height(a)+1:
		right = f.nodes[b].right
		outer, inner := f.halves(a, f.nodes[b].left)
		switch {
		case max(f.height(inner), f.height(outer)) <= f.height(right):
			return f.pair(outer, inner), right
		case f.height(inner) <= f.height(outer):
			return outer, f.pair(inner, right)
		}
		middle := f.nodes[inner]
		return f.pair(outer, middle.left), f.pair(middle.right, right)
	}
	return a, b
}

func (f *Forest) pair(left, right Tree) Tree {
	slot := f.slot(left, right)
	for ; f.known[slot] != 0; slot = (slot + 1) & (len(f.known) - 1) {
		if n := &f.nodes[f.known[slot]]; n.left == left && n.right == right {
			return f.known[slot]
		}
	}
	if len(f.nodes) >= f.limit {
		f.full = true
		return left
	}
	t := Tree(len(f.nodes))
	f.nodes = append(f.nodes, node{left, right, f.Length(left) + f.Length(right), max(f.height(left), f.height(right)) + 1})
	if f.known[slot] = t; 2*len(f.nodes) > len(f.known) {
		f.grow()
	}
	return t
}

// slot returns where the search for a pair starts in known.
func (f *Forest) slot(left, right Tree) int {
	const odd = 0x9e3779b97f4a7c15
	hi, lo := bits.Mul64(uint64(left)<<32|uint64(right), odd)
	return int((hi ^ lo) * odd >> (bits.LeadingZeros64(uint64(len(f.known))) + 1))
}

// grow doubles the table and the room for nodes.
func (f *Forest) grow() {
	f.known = make([]Tree, 2*len(f.known))
	f.nodes = slices.Grow(f.nodes, len(f.nodes))
	for t := stages.Terminals; t < len(f.nodes); t++ {
		slot := f.slot(f.nodes[t].left, f.nodes[t].right)
		for f.known[slot] != 0 {
			slot = (slot + 1) & (len(f.known) - 1)
		}
		f.known[slot] = Tree(t)
	}
}

// Append adds t to a row of trees of falling heights, joining those of like
// height as a binary counter carries. A row of k trees then costs O(k) rules
// where they are of one height, and not the O(k lg k) of joining one by one.
func (f *Forest) Append(row []Tree, t Tree) []Tree {
	if t == Empty {
		return row
	}
	for last := len(row) - 1; last >= 0 && f.height(row[last]) <= f.height(t); last-- {
		if last > 0 && f.height(row[last-1]) <= f.height(t) {
			row[last-1] = f.Concat(row[last-1], row[last])
		} else {
			t = f.Concat(row[last], t)
		}
		row = row[:last]
	}
	return append(row, t)
}

// Join returns the trees of a row from [Forest.Append], end to end.
func (f *Forest) Join(row []Tree) Tree {
	t := Empty
	for i := len(row) - 1; i >= 0; i-- {
		t = f.Concat(row[i], t)
	}
	return t
}

// Slice returns bytes [from, to) of t, as far as it has them, in O(lg u) time
// and rules.
func (f *Forest) Slice(t Tree, from, to int64) Tree {
	from, to = max(from, 0), min(to, f.Length(t))
	if from >= to {
		return Empty
	}
	n := f.nodes[t]
	if to-from == n.length {
		return t
	}
	middle := f.Length(n.left)
	return f.Concat(f.Slice(n.left, from, to), f.Slice(n.right, from-middle, to-middle))
}

// Grammar returns a grammar of the trees, end to end, with only the rules that
// they reach. It fails if the forest ever ran out of numbers for rules, after
// which no tree can be trusted.
func (f *Forest) Grammar(trees ...Tree) (*stages.Grammar, error) {
	if f.full {
		return nil, rules.ErrTooLarge
	}
	const reached = 1
	symbols := make([]uint32, len(f.nodes))
	for _, t := range trees {
		if t != Empty {
			symbols[t] = reached
		}
	}
	for t := len(f.nodes) - 1; t >= stages.Terminals; t-- {
		if symbols[t] == reached {
			symbols[f.nodes[t].left], symbols[f.nodes[t].right] = reached, reached
		}
	}
	g := &stages.Grammar{}
	for t, n := range f.nodes {
		if t < stages.Terminals {
			symbols[t] = uint32(t)
		} else if symbols[t] == reached {
			symbols[t] = g.Add(symbols[n.left], symbols[n.right])
		}
	}
	for _, t := range trees {
		if t != Empty {
			g.Start = append(g.Start, symbols[t])
		}
	}
	return g, nil
}
