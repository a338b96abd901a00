package succinct

// This file is Morrison's Patricia tree over sorted strings that it does
// not store, searched blindly as in Ferragina and Grossi's string B-tree.
//
// It holds the shape of the strings' compacted trie in DFUDS, the first byte of
// each edge and the string depth of each branching node, about 22 bits for each
// string. A search follows the key's bytes at the branching depths to a leaf,
// has the caller compare the key with that one string, and from where they
// differ knows the key's place among all of them: O(m) steps and one comparison.
//
// Only the first PatriciaDepth bytes of a string count. Strings are numbered from 0.

import (
	"bytes"
	"sort"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// PatriciaDepth is the number of bytes by which strings are told apart.
const PatriciaDepth = 64

// PatriciaEnd stands for the byte after the end of a string.
const PatriciaEnd = -1

// A Patricia is an immutable index of at least one string.
type Patricia struct {
	shape Tree
	// labels has the first byte of each edge, less PatriciaEnd, by the parent's
	// preorder and then from left to right.
	labels packed.Array
	depths packed.Array // of the branching nodes, in preorder
	// firsts marks the first of each group of equal strings, which share a
	// leaf, and then the end.
	firsts bitvec.Vector
}

// A PatriciaBuilder takes strings in ascending order. The zero value is empty.
type PatriciaBuilder struct {
	last   []byte
	forks  []fork
	firsts bitvec.Builder
	begun  bool
}

// A fork is where two neighbouring leaves part, and the bytes they go on with.
type fork struct{ depth, left, right int16 }

// Add appends the first PatriciaDepth bytes of s.
func (b *PatriciaBuilder) Add(s []byte) {
	s = s[:min(len(s), PatriciaDepth)]
	distinct := !b.begun || !bytes.Equal(s, b.last)
	if b.firsts.Append(distinct); distinct && b.begun {
		depth := 0
		for byteAt(s, depth) == byteAt(b.last, depth) {
			depth++
		}
		b.forks = append(b.forks, fork{int16(depth), int16(byteAt(b.last, depth)), int16(byteAt(s, depth))})
	}
	b.last, b.begun = append(b.last[:0], s...), true
}

func byteAt(s []byte, i int) int {
	if i < len(s) {
		return int(s[i])
	}
	return PatriciaEnd
}

// Tree returns the tree of the strings, and spends the builder.
func (b *PatriciaBuilder) Tree() Patricia {
	degrees, labels, depths := b.finish()
	return Patricia{NewTree(degrees), labels, depths, b.firsts.Vector(bitvec.None, bitvec.Quick)}
}

// Holds reports whether t is right for the strings of b, and spends the builder.
func (t *Patricia) Holds(b *PatriciaBuilder) bool {
	degrees, labels, depths := b.finish()
	return t.shape.Holds(degrees) && t.labels.Equal(&labels) && t.depths.Equal(&depths) && t.firsts.Holds(&b.firsts, false, true)
}

// finish ends b.firsts, and returns the degrees, the labels and the depths of the trie.
func (b *PatriciaBuilder) finish() (degrees []uint32, _, _ packed.Array) {
	var labels, depths []uint32
	// Each level of the recursion is deeper in the strings, so PatriciaDepth bounds it.
	var visit func(forks []fork)
	visit = func(forks []fork) {
		if len(forks) == 0 {
			degrees = append(degrees, 0)
			return
		}
		depth := forks[0].depth
		for _, f := range forks {
			depth = min(depth, f.depth)
		}
		var children [][]fork
		start := 0
		for i, f := range forks {
			if f.depth == depth {
				if start == 0 {
					labels = append(labels, uint32(f.left-PatriciaEnd))
				}
				labels = append(labels, uint32(f.right-PatriciaEnd))
				children, start = append(children, forks[start:i]), i+1
			}
		}
		degrees, depths = append(degrees, uint32(len(children)+1)), append(depths, uint32(depth))
		for _, child := range append(children, forks[start:]) {
			visit(child)
		}
	}
	visit(b.forks)
	b.firsts.Append(true)
	return degrees, packed.Of(labels), packed.Of(depths)
}

// Search returns the range [from, to) of the strings that start with key, which
// has at most Depth bytes. If there are none, both are the number of smaller
// strings. It calls compare once, for the length of the prefix that string i
// shares with key, and the byte of the string that follows it, or PatriciaEnd.
func (t *Patricia) Search(key []byte, compare func(i int) (shared, next int)) (from, to int) {
	var path [PatriciaDepth + 1]branch
	n := 0
	for path[0] = t.branch(Root); path[n].depth < len(key); n++ {
		k, found := t.edge(&path[n], int(key[path[n].depth]))
		if !found {
			break
		}
		path[n+1] = t.branch(t.shape.Child(path[n].node, k))
	}
	shared, next := compare(t.firsts.Select1(path[n].leaf))
	for n > 0 && path[n-1].depth >= shared {
		n--
	}
	// Every string below b shares that much with the key, and no other does.
	b := &path[n]
	first, end := b.leaf, b.leaf+t.shape.NumLeaves(b.node)
	switch {
	case shared == len(key):
		return t.firsts.Select1(first), t.firsts.Select1(end)
	case b.depth == shared:
		if k, _ := t.edge(b, int(key[shared])); k < t.shape.Degree(b.node) {
			end = t.shape.LeafRank(t.shape.Child(b.node, k))
		}
	case int(key[shared]) < next:
		end = first
	}
	from = t.firsts.Select1(end)
	return from, from
}

// A branch is a node with its leftmost leaf and its depth, which is PatriciaDepth for a leaf.
type branch struct {
	node        Node
	leaf, depth int
}

func (t *Patricia) branch(v Node) branch {
	b := branch{v, t.shape.LeafRank(v), PatriciaDepth}
	if t.shape.Degree(v) > 0 {
		b.depth = int(t.depths.Get(v.Preorder() - b.leaf))
	}
	return b
}

// edge returns the first child of b whose byte is at least c, and if it is c.
func (t *Patricia) edge(b *branch, c int) (k int, found bool) {
	first, label := b.node.EdgesBefore(), uint64(c-PatriciaEnd)
	degree := t.shape.Degree(b.node)
	k = sort.Search(degree, func(k int) bool { return t.labels.Get(first+k) >= label })
	return k, k < degree && t.labels.Get(first+k) == label
}

// Write appends the tree to w.
func (t *Patricia) Write(w *wire.Writer) {
	t.shape.Write(w)
	t.labels.Write(w)
	t.depths.Write(w)
	t.firsts.Write(w)
}

// ReadPatricia returns the tree that Write wrote, in place.
func ReadPatricia(r *wire.Reader) Patricia {
	return Patricia{ReadTree(r), packed.Read(r), packed.Read(r), bitvec.Read(r)}
}
