package compact

import (
	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// grammarTree is the tree of sections 4.1 and 4.2: the parse tree of the
// documents under a virtual root, in which only the first node of each rule, its
// definition, has children. The leaves cut the documents, end to end, into
// phrases.
//
// Definitions are numbered in preorder, the virtual root being 0, and leaves from
// left to right. Z has a one for each definition and a zero for each leaf. So for
// a node's preorder, Rank1 gives the number of its definition, and Rank0 the number
// of its first leaf, which is also a position in X'.
type grammarTree struct {
	shape       succinct.Tree
	leaves      succinct.Sequence    // X': the symbol of each leaf
	defines     bitvec.Vector        // Z, by preorder
	definitions succinct.Permutation // π: from a rule's rank among the zeros of Y to its definition's number less 1
	terminals   bitvec.Vector        // Y, by symbol
	alphabet    []byte               // the byte of each terminal rule
	rooted      bitvec.Vector        // the documents that are not empty

	starts  succinct.EliasFano // L: where every stride-th phrase starts, then the end
	stride  int                // the setting PhraseSample
	lengths succinct.DAC       // of each symbol, less 1; only if stride > 1
}

// errLoop is the error of a walk through the tree that would never end, which only
// a damaged index can cause.
var errLoop = wire.Corruptf(`the sections "tree" to "tree-l" define a rule in terms of itself`)

func (t *grammarTree) checkSizes() error {
	nodes, rules := t.shape.Len(), t.definitions.Len()
	if t.defines.Len() != nodes || t.leaves.Len()+rules+1 != nodes || t.terminals.Len() != rules+len(t.alphabet) {
		return wire.Corruptf(`section "tree" has %d nodes, "tree-z" %d, "tree-x" %d leaves, "tree-pi" %d rules, and "tree-y" %d symbols with %d terminals`,
			nodes, t.defines.Len(), t.leaves.Len(), rules, t.terminals.Len(), len(t.alphabet))
	}
	return nil
}

// terminal returns the byte of a terminal rule.
func (t *grammarTree) terminal(symbol int) byte { return t.alphabet[t.terminals.Rank1(symbol)] }

// definitionNumber returns the number of a rule's definition.
func (t *grammarTree) definitionNumber(symbol int) int {
	return t.definitions.Get(t.terminals.Rank0(symbol)) + 1
}

// definition returns the preorder and the first leaf of a rule's definition.
func (t *grammarTree) definition(symbol int) (preorder, firstLeaf int) {
	number := t.definitionNumber(symbol)
	preorder = t.defines.Select1(number)
	return preorder, preorder - number
}

// defined returns the symbol of the definition with the given number.
func (t *grammarTree) defined(number int) int {
	return t.terminals.Select0(t.definitions.Inverse(number - 1))
}

// label returns the symbol of the node with the given preorder.
func (t *grammarTree) label(preorder int) int {
	if t.defines.Get(preorder) {
		return t.defined(t.defines.Rank1(preorder))
	}
	return t.leaves.Access(t.defines.Rank0(preorder))
}

// leafNode returns the node of a leaf.
func (t *grammarTree) leafNode(leaf int) succinct.Node { return t.shape.Node(t.defines.Select0(leaf)) }

// leafRank returns the number of leaves to the left of v.
func (t *grammarTree) leafRank(v succinct.Node) int { return t.defines.Rank0(v.Preorder()) }

// endLeaf returns the leaf after those below the node with the given preorder.
func (t *grammarTree) endLeaf(preorder int) int {
	return t.defines.Rank0(t.shape.End(t.shape.Node(preorder)))
}

// columnNode returns the node at which a column starts, given its first leaf.
// Several nodes may start with that leaf, but only the highest has a left sibling,
// as a column's must. In preorder it comes right after the previous leaf.
func (t *grammarTree) columnNode(leaf int) succinct.Node {
	return t.shape.Node(t.defines.Select0(leaf-1) + 1)
}

// columnEnd returns the leaf after those of the column that starts at leaf.
func (t *grammarTree) columnEnd(leaf int) int {
	return t.defines.Rank0(t.shape.End(t.shape.Parent(t.columnNode(leaf))))
}

// start returns the position in the text of a leaf, or of the end after the last.
func (t *grammarTree) start(leaf int) int64 {
	if t.stride == 1 {
		return t.starts.Get(leaf)
	}
	// Start from the nearer sample, and add or subtract the phrases in between.
	sample := (leaf + t.stride/2) / t.stride
	position, at := t.starts.Get(sample), min(sample*t.stride, t.leaves.Len())
	for ; at < leaf; at++ {
		position += t.phraseLength(at)
	}
	for ; at > leaf; at-- {
		position -= t.phraseLength(at - 1)
	}
	return position
}

func (t *grammarTree) phraseLength(leaf int) int64 { return t.lengths.Get(t.leaves.Access(leaf)) + 1 }

// phraseAt returns the leaf that holds a position of the text, and how far into
// its phrase the position lies.
func (t *grammarTree) phraseAt(position int64) (leaf int, offset int64) {
	// Start from the last sample that is not past the position, and pass whole phrases.
	sample := t.starts.Rank(position) - 1
	leaf, offset = sample*t.stride, position-t.starts.Get(sample)
	for range t.stride - 1 {
		length := t.phraseLength(leaf)
		if offset < length {
			break
		}
		leaf++
		offset -= length
	}
	return leaf, offset
}

// documentStart returns the position in the text of a document that is not empty.
func (t *grammarTree) documentStart(document int) int64 {
	return t.start(t.leafRank(t.shape.Child(succinct.Root, t.rooted.Rank1(document))))
}
