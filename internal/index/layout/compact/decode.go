package compact

import (
	"bytes"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/dfuds"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Decode is Unpack, but fails unless every section agrees with the result.
func (x *Index) Decode(ctx context.Context) (*preprocess.Grammar, *order.Order, error) {
	g, o, err := x.Unpack(ctx)
	if err != nil {
		return nil, nil, err
	}
	return g, o, (&decoder{Index: x, g: *g, o: *o}).compare(ctx)
}

// Unpack returns the grammar and its order, as the grammar tree and the labels
// give them.
func (x *Index) Unpack(ctx context.Context) (*preprocess.Grammar, *order.Order, error) {
	if err := x.searchable(); err != nil {
		return nil, nil, err
	}
	d := decoder{Index: x}
	for _, step := range []func(context.Context) error{d.decodeTerminals, d.decodeRules, d.decodeColumns} {
		if err := step(ctx); err != nil {
			return nil, nil, err
		}
	}
	return &d.g, &d.o, nil
}

// undefined is the symbol of a row whose definition has not ended yet.
const undefined = preprocess.Empty

// A decoder numbers the rules as their definitions end, which is bottom-up.
type decoder struct {
	*Index
	g preprocess.Grammar
	o order.Order
	// positions has the place in RHS of each node that starts a column, or 0.
	positions []uint32
	open      []openRule
	children  []child // of the open rules, end to end
}

type openRule struct{ row, preorder, firstChild, degree int }

type child struct {
	symbol   uint32
	preorder int
}

func (d *decoder) decodeTerminals(context.Context) error {
	d.g.Alphabet = slices.Clone(d.alphabet)
	d.o.Rows = make([]uint32, d.terminals.Len())
	for row := range d.o.Rows {
		if d.o.Rows[row] = undefined; d.terminals.Get(row) {
			d.o.Rows[row], d.g.Ends = uint32(len(d.g.Ends)), append(d.g.Ends, 0)
		}
	}
	if len(d.g.Ends) != len(d.alphabet) {
		return wire.Corruptf(`section "tree-y" marks %d terminals and lists %d`, len(d.g.Ends), len(d.alphabet))
	}
	return nil
}

func (d *decoder) decodeRules(ctx context.Context) error {
	d.positions = make([]uint32, d.shape.Len())
	for preorder := 1; preorder < d.shape.Len(); preorder++ {
		if preorder&0xfff == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := d.decodeNode(d.shape.Node(preorder)); err != nil {
			return err
		}
	}
	if len(d.open) > 0 || len(d.g.Ends) != len(d.o.Rows) || slices.Contains(d.o.Rows, undefined) {
		return wire.Corruptf(`section "tree" does not define each of %d symbols once`, len(d.o.Rows))
	}
	roots := d.children
	for document := range d.rooted.Len() {
		root := preprocess.Empty
		if d.rooted.Get(document) && len(roots) > 0 {
			root, roots = roots[0].symbol, roots[1:]
		}
		d.g.Roots = append(d.g.Roots, root)
	}
	if len(roots) > 0 {
		return wire.Corruptf(`section "roots" has no document for %d of the tree's`, len(roots))
	}
	return nil
}

func (d *decoder) decodeNode(v dfuds.Node) error {
	if degree := d.shape.Degree(v); degree > 1 {
		d.open = append(d.open, openRule{d.defined(d.defines.Rank1(v.Preorder())), v.Preorder(), len(d.children), degree})
		return nil
	}
	symbol := d.o.Rows[d.leaves.Access(d.leafRank(v))]
	if symbol == undefined {
		return errLoop
	}
	for d.children = append(d.children, child{symbol, v.Preorder()}); len(d.open) > 0; {
		rule := d.open[len(d.open)-1]
		if len(d.children) < rule.firstChild+rule.degree {
			break
		}
		for i, c := range d.children[rule.firstChild:] {
			if i > 0 {
				d.positions[c.preorder] = uint32(len(d.g.RHS))
			}
			d.g.RHS = append(d.g.RHS, c.symbol)
		}
		d.o.Rows[rule.row], d.g.Ends = uint32(len(d.g.Ends)), append(d.g.Ends, uint32(len(d.g.RHS)))
		d.open, d.children = d.open[:len(d.open)-1], append(d.children[:rule.firstChild], child{d.o.Rows[rule.row], rule.preorder})
	}
	return nil
}

func (d *decoder) decodeColumns(context.Context) error {
	d.o.Columns = make([]uint32, d.labels.Len())
	for column := range d.o.Columns {
		position := &d.positions[d.columnNode(int(d.labels.Get(column))).Preorder()]
		if *position == 0 {
			return wire.Corruptf(`section "labels": column %d is no suffix of a rule, or not the first to be that one`, column)
		}
		d.o.Columns[column], *position = *position, 0
	}
	return nil
}

func (d *decoder) compare(ctx context.Context) error {
	var wrong error
	err := Encode(ctx, &d.g, &d.o, d.Settings, func(name string, data []byte) {
		if stored, err := d.section(name); wrong == nil && (err != nil || !bytes.Equal(stored, data)) {
			wrong = wire.Corruptf("section %q is not what the grammar tree calls for", name)
		}
	})
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return wire.Corruptf(`section "tree": %v`, err)
	}
	return wrong
}
