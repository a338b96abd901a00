package compact

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// Decode is Unpack, but fails unless every section agrees with the result.
func (x *Index) Decode(ctx context.Context) (*stages.NormalGrammar, *stages.Order, error) {
	g, o, err := x.Unpack(ctx)
	if err != nil {
		return nil, nil, err
	}
	if err := x.check(ctx, g, o); err != nil {
		return nil, nil, err
	}
	return g, o, nil
}

// Unpack returns the grammar and its order, as the grammar tree and the labels
// give them.
func (x *Index) Unpack(ctx context.Context) (*stages.NormalGrammar, *stages.Order, error) {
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
const undefined = stages.Empty

// A decoder goes through the grammar tree in preorder. It numbers the rules in the
// order in which their definitions end, which puts children before their parents.
type decoder struct {
	*Index
	g stages.NormalGrammar
	o stages.Order
	// positions has, by preorder, the place in RHS of each node that starts a column,
	// and 0 for the others.
	positions []uint32
	open      []openRule // the definitions that have begun and not ended
	children  []child    // the roots so far, and then the children of each open rule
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
		d.o.Rows[row] = undefined
		if d.terminals.Get(row) {
			d.o.Rows[row] = uint32(len(d.g.Ends))
			d.g.Ends = append(d.g.Ends, 0)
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
	// The nodes that no definition has taken are the children of the virtual root.
	roots := d.children
	for document := range d.rooted.Len() {
		root := stages.Empty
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

// decodeNode opens a definition, or adds a leaf and ends the definitions that the
// leaf completes.
func (d *decoder) decodeNode(v succinct.Node) error {
	if degree := d.shape.Degree(v); degree > 1 {
		row := d.defined(d.defines.Rank1(v.Preorder()))
		d.open = append(d.open, openRule{row, v.Preorder(), len(d.children), degree})
		return nil
	}
	symbol := d.o.Rows[d.leaves.Access(d.leafRank(v))]
	if symbol == undefined {
		return errLoop
	}
	d.children = append(d.children, child{symbol, v.Preorder()})
	for len(d.open) > 0 {
		rule := d.open[len(d.open)-1]
		if len(d.children) < rule.firstChild+rule.degree {
			break
		}
		d.open = d.open[:len(d.open)-1]
		d.endRule(rule)
	}
	return nil
}

// endRule adds a rule that has all its children to the grammar. The rule then takes
// their place, as a child of its own parent.
func (d *decoder) endRule(rule openRule) {
	for i, c := range d.children[rule.firstChild:] {
		if i > 0 {
			d.positions[c.preorder] = uint32(len(d.g.RHS))
		}
		d.g.RHS = append(d.g.RHS, c.symbol)
	}
	symbol := uint32(len(d.g.Ends))
	d.g.Ends = append(d.g.Ends, uint32(len(d.g.RHS)))
	d.o.Rows[rule.row] = symbol
	d.children = append(d.children[:rule.firstChild], child{symbol, rule.preorder})
}

func (d *decoder) decodeColumns(context.Context) error {
	d.o.Columns = make([]uint32, d.labels.Len())
	for column := range d.o.Columns {
		position := &d.positions[d.columnNode(int(d.labels.Get(column))).Preorder()]
		if *position == 0 {
			return wire.Corruptf(`section "labels": column %d is no suffix of a rule, or not the first to be that one`, column)
		}
		d.o.Columns[column] = *position
		*position = 0 // so that a second column for this node fails
	}
	return nil
}
