package compact

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/dfuds"
	"github.com/gidx-pipe/gidx/internal/succinct/permutation"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages/preprocess"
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
	levels  dfuds.Levels
	members bitvec.Vector // by symbol
	// symbols is X_S: for each node after the root, its symbol's rank in members.
	symbols permutation.Permutation
}

// A path leads down a trie to one node, and has been followed to a level.
type path struct{ node, depth, level int }

// pathTo takes a symbol that starts, or ends, the right-hand side of some rule.
func (t *trie) pathTo(symbol int) path {
	node := t.symbols.Inverse(t.members.Rank1(symbol)) + 1
	return path{node: node, depth: t.levels.Depth(node)}
}

// follow returns the next symbol of p, which has not reached its depth.
func (t *trie) follow(p *path) int {
	p.level++
	return t.members.Select1(t.symbols.Get(t.levels.LevelAncestor(p.node, p.depth, p.depth-p.level) - 1))
}

// newTrie puts siblings in the order of their rows.
func newTrie(ctx context.Context, g *preprocess.Grammar, rows []uint32, d direction, step int) (t trie, err error) {
	root := uint32(len(rows))
	parents, sizes := make([]uint32, root), make([]uint32, root+1) // size 0 is no member
	for symbol := int(root) - 1; symbol >= 0; symbol-- {
		parent := root
		if rule := g.Rule(uint32(symbol)); len(rule) > 0 {
			parent = rule[int(d)*(len(rule)-1)]
		}
		parents[symbol], sizes[parent] = parent, max(sizes[parent], 1)+sizes[symbol]
	}
	preorders, taken := make([]uint32, root+1), make([]uint32, root+1)
	for _, symbol := range rows {
		preorders[symbol] = taken[parents[symbol]] + 1 // so far, counted from the parent
		taken[parents[symbol]] += sizes[symbol]
	}
	for symbol, parent := range parents {
		preorders[symbol] += preorders[parent]
	}
	degrees, ranks := make([]uint32, taken[root]+1), make([]uint32, taken[root])
	var members bitvec.Builder
	var rank uint32
	for _, symbol := range rows {
		if members.Append(sizes[symbol] > 0); sizes[symbol] > 0 {
			degrees[preorders[parents[symbol]]]++
			ranks[preorders[symbol]-1] = rank
			rank++
		}
	}
	t.levels, t.members = dfuds.NewLevels(degrees), members.Vector(bitvec.None, bitvec.Quick)
	t.symbols, err = permutation.New(ctx, ranks, step)
	return t, err
}

func (t *trie) write(w *wire.Writer) {
	t.levels.Write(w)
	t.members.Write(w)
	t.symbols.Write(w)
}

func (t *trie) read(r *wire.Reader) {
	*t = trie{dfuds.ReadLevels(r), bitvec.Read(r), permutation.Read(r)}
}
