package compact

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A trie holds the leftmost or the rightmost paths of the parse tree (section
// 4.3, after Gasieniec et al.). The terminal rules hang from its root, and every
// other rule from the first symbol, or the last, of its right-hand side. So the
// path down to a symbol starts with its first byte, and goes on through the
// rules whose other children make up the rest, in order.
//
// A symbol with nothing below it is left out, which halves the trie: one step
// down from it leads to a symbol that is in.
type trie struct {
	levels  succinct.Levels
	members bitvec.Vector // by symbol
	// symbols is X_S: for each node after the root, its symbol's rank in members.
	symbols succinct.Permutation
}

// A path leads from the root of a trie down to a node, which is named by its
// preorder and has the given depth. The path has been followed as far as level.
type path struct{ node, depth, level int }

// pathTo returns the path to a member of the trie: a symbol that starts, or ends,
// the right-hand side of some rule.
func (t *trie) pathTo(symbol int) path {
	node := t.symbols.Inverse(t.members.Rank1(symbol)) + 1
	return path{node: node, depth: t.levels.Depth(node)}
}

// follow returns the next symbol of p, which has not reached its depth.
func (t *trie) follow(p *path) int {
	p.level++
	node := t.levels.LevelAncestor(p.node, p.depth, p.depth-p.level)
	return t.members.Select1(t.symbols.Get(node - 1))
}

// A plainTrie is a trie in plain arrays.
type plainTrie struct {
	degrees []uint32 // by preorder
	members bitvec.Builder
	ranks   []uint32 // the images of trie.symbols
}

// trie returns the trie of one direction, with siblings in the order of their rows.
func (t *outline) trie(d direction) *plainTrie {
	// Find each symbol's parent in the trie, and the size of its subtree there. A
	// child in the trie is a larger symbol, so descending order goes bottom-up. A
	// symbol that gets no child keeps the size 0, and is no member.
	rows := t.o.Rows
	root := uint32(len(rows))
	parents, sizes := make([]uint32, root), make([]uint32, root+1)
	for symbol := int(root) - 1; symbol >= 0; symbol-- {
		parent := root
		if rule := t.g.Rule(uint32(symbol)); len(rule) > 0 {
			parent = rule[int(d)*(len(rule)-1)] // the first, or backwards the last
		}
		parents[symbol] = parent
		sizes[parent] = max(sizes[parent], 1) + sizes[symbol]
	}

	// A node's preorder is its parent's, plus one, plus the sizes of its earlier
	// siblings. The first pass finds the last two terms, and the second, which goes
	// top-down, adds the first.
	preorders, taken := make([]uint32, root+1), make([]uint32, root+1)
	for _, symbol := range rows {
		preorders[symbol] = taken[parents[symbol]] + 1
		taken[parents[symbol]] += sizes[symbol]
	}
	for symbol, parent := range parents {
		preorders[symbol] += preorders[parent]
	}

	members := taken[root]
	p := &plainTrie{degrees: make([]uint32, members+1), ranks: make([]uint32, members)}
	var rank uint32
	for _, symbol := range rows {
		isMember := sizes[symbol] > 0
		p.members.Append(isMember)
		if isMember {
			p.degrees[preorders[parents[symbol]]]++
			p.ranks[preorders[symbol]-1] = rank
			rank++
		}
	}
	return p
}

func (p *plainTrie) encode(ctx context.Context, step int) (t trie, err error) {
	t.levels, t.members = succinct.NewLevels(p.degrees), p.members.Vector(bitvec.None, bitvec.Quick)
	t.symbols, err = succinct.NewPermutation(ctx, p.ranks, step)
	return t, err
}

// holds reports whether t is right for p.
func (t *trie) holds(p *plainTrie, step int) bool {
	return t.levels.Holds(p.degrees) && t.members.Holds(&p.members, false, true) && t.symbols.Holds(p.ranks, step)
}

func (t *trie) write(w *wire.Writer) {
	t.levels.Write(w)
	t.members.Write(w)
	t.symbols.Write(w)
}

func (t *trie) read(r *wire.Reader) {
	*t = trie{succinct.ReadLevels(r), bitvec.Read(r), succinct.ReadPermutation(r)}
}
