package fast

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Decode returns the grammar and its order. It fails unless encoding them
// again gives the very same sections.
func (x *Index) Decode(ctx context.Context) (*preprocess.Grammar, *order.Order, error) {
	g, o, err := x.Unpack()
	if err != nil {
		return nil, nil, err
	}
	var wrong error
	err = Encode(ctx, g, o, func(name string, data []byte) {
		if stored, err := x.section(name); wrong == nil && (err != nil || !bytes.Equal(stored, data)) {
			wrong = cmp.Or(err, wire.Corruptf("section %q does not follow from the grammar", name))
		}
	})
	return g, o, cmp.Or(err, wrong)
}

// decode numbers the symbols by length, which is bottom-up, and sets o.Rows.
func (r *rules) decode(o *order.Order) (*preprocess.Grammar, error) {
	n := r.symbols()
	rows := make([]uint32, n)
	for row := range rows {
		rows[row] = uint32(row)
	}
	slices.SortFunc(rows, func(a, b uint32) int {
		return cmp.Or(cmp.Compare(r.length(int(a)), r.length(int(b))), cmp.Compare(a, b))
	})
	o.Rows = make([]uint32, n)
	for symbol, row := range rows {
		o.Rows[row] = uint32(symbol)
	}
	g := &preprocess.Grammar{Ends: make([]uint32, n), RHS: make([]uint32, 0, r.rhs.Len())}
	for symbol, row := range rows {
		start, end := r.start(int(row)), r.start(int(row)+1)
		if b := byte(r.word(int(row))); r.length(int(row)) == 1 && symbol == len(g.Alphabet) &&
			(symbol == 0 || g.Alphabet[symbol-1] < b) {
			g.Alphabet = append(g.Alphabet, b)
			continue
		}
		if end-start < 2 || end-start > r.rhs.Len()-len(g.RHS) {
			return nil, wire.Corruptf("section %q: the rule of symbol %d spans %d to %d", rulesSection, row, start, end)
		}
		rest := r.length(int(row))
		for position := start; position < end; position++ {
			child := int(r.rhs.Get(position))
			if o.Rows[child] >= uint32(symbol) || r.length(child) > rest || rest > maxLength {
				return nil, wire.Corruptf("section %q: symbol %d is shorter than its rule", rulesSection, row)
			}
			g.RHS, rest = append(g.RHS, o.Rows[child]), rest-r.length(child)
		}
		g.Ends[symbol] = uint32(len(g.RHS))
	}
	for document := range r.roots.Len() {
		root := preprocess.Empty
		if row := r.roots.Get(document); row > 0 {
			root = o.Rows[row-1]
		}
		g.Roots = append(g.Roots, root)
	}
	return g, nil
}

// maxLength is the longest expansion of a valid grammar.
const maxLength = 1 << 62

func (x *Index) decodeColumns(s *sides, g *preprocess.Grammar, o *order.Order) error {
	o.Columns = make([]uint32, s.positions.Len())
	for column := range o.Columns {
		position := int(s.positions.Get(column))
		row := s.owner(position)
		symbol, i := o.Rows[row], position-x.rules.start(row)
		if i < 1 || i >= len(g.Rule(symbol)) {
			return wire.Corruptf("section %q: column %d is no suffix of a rule", sidesSection, column)
		}
		o.Columns[column] = g.RuleStart(symbol) + uint32(i)
	}
	return nil
}
