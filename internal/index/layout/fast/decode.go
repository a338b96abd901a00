package fast

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// maxLength is the longest expansion of a valid grammar.
const maxLength = 1 << 62

// Decode is Unpack, but fails unless every section agrees with the result.
func (x *Index) Decode(ctx context.Context) (*stages.NormalGrammar, *stages.Order, error) {
	g, o, err := x.Unpack(ctx)
	if err == nil {
		err = x.check(ctx, g, o)
	}
	if err != nil {
		return nil, nil, err
	}
	return g, o, nil
}

// Unpack returns the grammar and its order. It numbers the symbols by their
// lengths, which puts children before their parents.
func (x *Index) Unpack(ctx context.Context) (*stages.NormalGrammar, *stages.Order, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	s, err := x.sides()
	if err != nil {
		return nil, nil, err
	}
	rowOf := x.byLength()
	o := &stages.Order{Rows: make([]uint32, len(rowOf))}
	for symbol, row := range rowOf {
		o.Rows[row] = uint32(symbol)
	}
	g, err := x.rules.unpack(rowOf, o.Rows)
	if err != nil {
		return nil, nil, err
	}
	o.Columns, err = x.unpackColumns(s, g, o.Rows)
	if err != nil {
		return nil, nil, err
	}
	return g, o, nil
}

// unpack returns the grammar with new numbers for its symbols. The slice rowOf
// leads from those to the stored numbers, the rows, and symbolOf leads back.
func (r *rules) unpack(rowOf, symbolOf []uint32) (*stages.NormalGrammar, error) {
	g := &stages.NormalGrammar{Ends: make([]uint32, len(rowOf)), RHS: make([]uint32, 0, r.rhs.Len())}
	for symbol, row := range rowOf {
		length := r.length(int(row))
		// The terminals are the shortest symbols, and their rows ascend as their bytes do.
		if length == 1 && symbol == len(g.Alphabet) {
			b := byte(r.sample(int(row)))
			if symbol == 0 || g.Alphabet[symbol-1] < b {
				g.Alphabet = append(g.Alphabet, b)
				continue
			}
		}
		start, end := r.start(int(row)), r.start(int(row)+1)
		if end-start < 2 || end-start > r.rhs.Len()-len(g.RHS) {
			return nil, wire.Corruptf("section %q: the rule of symbol %d spans %d to %d", rulesSection, row, start, end)
		}
		// The children must fit the stored length, so that no true length can overflow.
		rest := length
		for position := start; position < end; position++ {
			child := int(r.rhs.Get(position))
			if symbolOf[child] >= uint32(symbol) || r.length(child) > rest || length > maxLength {
				return nil, wire.Corruptf("section %q: symbol %d is shorter than its rule", rulesSection, row)
			}
			g.RHS = append(g.RHS, symbolOf[child])
			rest -= r.length(child)
		}
		g.Ends[symbol] = uint32(len(g.RHS))
	}
	for document := range r.roots.Len() {
		root := stages.Empty
		if r.roots.Get(document) > 0 {
			root = symbolOf[r.root(document)]
		}
		g.Roots = append(g.Roots, root)
	}
	return g, nil
}

// unpackColumns returns the position in g.RHS at which each column starts.
func (x *Index) unpackColumns(s *sides, g *stages.NormalGrammar, symbolOf []uint32) ([]uint32, error) {
	columns := huge.Make[uint32](s.positions.Len())
	for column := range columns {
		position := int(s.positions.Get(column))
		row := s.ruleAt(position)
		symbol, i := symbolOf[row], position-x.rules.start(row)
		if i < 1 || i >= len(g.Rule(symbol)) {
			return nil, wire.Corruptf("section %q: column %d is no suffix of a rule", sidesSection, column)
		}
		columns[column] = g.RuleStart(symbol) + uint32(i)
	}
	return columns, nil
}
