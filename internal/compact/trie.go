package compact

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/dfuds"
	"github.com/gidx-pipe/gidx/internal/succinct/permutation"
	"github.com/gidx-pipe/gidx/internal/wire"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// A trie holds the leftmost or the rightmost paths of the parse tree (section
// 4.3, after Gasieniec et al.). The terminal rules hang from its root, and every
// other rule from the first symbol, or the last, of its right-hand side. So the
// path down to a symbol starts with its first byte, and goes on through the
// rules whose other children make up the rest, in order.
type trie struct {
	levels  dfuds.Levels
	symbols permutation.Permutation // X_S: the symbol of each node after the root
}

// A path leads down a trie to one node, and has been followed to a level.
type path struct{ node, depth, level int }

func (t *trie) pathTo(symbol int) path {
	node := t.symbols.Inverse(symbol) + 1
	return path{node: node, depth: t.levels.Depth(node)}
}

// follow returns the next symbol of p, which has not reached its depth.
func (t *trie) follow(p *path) int {
	p.level++
	return t.symbols.Get(t.levels.LevelAncestor(p.node, p.depth, p.depth-p.level) - 1)
}

// newTrie puts siblings in the order of their rows.
func newTrie(ctx context.Context, g *preprocess.Grammar, rows []uint32, d direction, step int) (t trie, err error) {
	root := uint32(len(rows))
	parent := func(symbol uint32) uint32 {
		rule := g.Rule(symbol)
		if len(rule) == 0 {
			return root
		}
		return rule[int(d)*(len(rule)-1)]
	}
	below := make([]uint32, root+1) // the descendants of each node
	for symbol := root; symbol > 0; symbol-- {
		below[parent(symbol-1)] += below[symbol-1] + 1
	}
	preorders, taken := make([]uint32, root+1), make([]uint32, root+1)
	for _, symbol := range rows {
		preorders[symbol] = taken[parent(symbol)] + 1 // so far, counted from the parent
		taken[parent(symbol)] += below[symbol] + 1
	}
	degrees, symbols := make([]uint32, root+1), make([]uint32, root)
	for symbol := range root {
		preorders[symbol] += preorders[parent(symbol)]
		degrees[preorders[parent(symbol)]]++
	}
	for row, symbol := range rows {
		symbols[preorders[symbol]-1] = uint32(row)
	}
	t.levels = dfuds.NewLevels(degrees)
	t.symbols, err = permutation.New(ctx, symbols, step)
	return t, err
}

func (t *trie) write(w *wire.Writer) {
	t.levels.Write(w)
	t.symbols.Write(w)
}

func (t *trie) read(r *wire.Reader) { t.levels, t.symbols = dfuds.ReadLevels(r), permutation.Read(r) }
