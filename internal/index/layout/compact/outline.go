package compact

// This file works out, as plain arrays, what each structure of the layout must
// hold for a grammar. The encoder packs these arrays into succinct structures,
// and the check compares stored structures with them.

import (
	"context"
	"errors"
	"math"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/stages"
)

// An outline is the grammar tree in plain arrays. It names symbols as g does.
type outline struct {
	g *stages.NormalGrammar
	o *stages.Order

	degrees     []uint32       // by preorder
	defines     bitvec.Builder // Z, by preorder
	rooted      bitvec.Builder // the documents that are not empty
	labels      packed.Array   // the leaf at which each column starts
	leafSymbols []uint32
	numberOf    []uint32 // the definition of each symbol, or 0 for a terminal
}

// newOutline goes through the grammar tree in preorder.
func newOutline(ctx context.Context, g *stages.NormalGrammar, o *stages.Order) (*outline, error) {
	if uint64(len(g.RHS))+uint64(len(g.Roots)) >= math.MaxUint32 {
		return nil, errors.New("the grammar tree would have 2^32 nodes or more; build with a smaller memory budget, which gives more segments")
	}
	t := &outline{g: g, o: o, numberOf: make([]uint32, len(g.Ends))}
	// The first node is the virtual root. It gains a child with each document.
	t.degrees = make([]uint32, 1, len(g.RHS)+len(g.Roots)+1)
	t.defines.Append(true)

	// The stack has, for each definition on the way down, the rest of its rule in RHS.
	type span struct{ position, end uint32 }
	var stack []span
	addNode := func(symbol uint32) {
		degree := len(g.Rule(symbol))
		isDefinition := degree > 0 && t.numberOf[symbol] == 0 // the first node of a rule
		if isDefinition {
			t.numberOf[symbol] = uint32(len(t.degrees) - len(t.leafSymbols))
			stack = append(stack, span{g.RuleStart(symbol), g.Ends[symbol]})
		} else {
			degree = 0
			t.leafSymbols = append(t.leafSymbols, symbol)
		}
		t.defines.Append(isDefinition)
		t.degrees = append(t.degrees, uint32(degree))
	}
	firstLeaves := make([]uint32, len(g.RHS)) // of the node of each position
	for _, root := range g.Roots {
		t.rooted.Append(root != stages.Empty)
		if root == stages.Empty {
			continue
		}
		t.degrees[0]++
		addNode(root)
		for len(stack) > 0 {
			if len(t.degrees)&0xffff == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			rest := &stack[len(stack)-1]
			position := rest.position
			rest.position++
			if rest.position == rest.end {
				stack = stack[:len(stack)-1]
			}
			firstLeaves[position] = uint32(len(t.leafSymbols))
			addNode(g.RHS[position])
		}
	}
	t.labels = packed.New(len(o.Columns), uint64(len(t.leafSymbols)))
	for column, position := range o.Columns {
		t.labels.Set(column, uint64(firstLeaves[position]))
	}
	return t, nil
}

// symbols returns Y, which marks the rows that are terminals, and the images of π,
// which lead from each other row to its definition's number less 1.
func (t *outline) symbols() (terminals *bitvec.Builder, images []uint32) {
	terminals, images = new(bitvec.Builder), make([]uint32, 0, len(t.g.Ends)-len(t.g.Alphabet))
	for _, symbol := range t.o.Rows {
		number := t.numberOf[symbol]
		terminals.Append(number == 0)
		if number > 0 {
			images = append(images, number-1)
		}
	}
	return terminals, images
}

// counts returns the occurrences in the text of each definition, with 0 for the
// virtual root, and then those of each terminal.
func (t *outline) counts() []int64 {
	rules, occurrences := len(t.g.Ends)-len(t.g.Alphabet), t.g.Multiplicities()
	counts := append(make([]int64, rules+1), occurrences[:len(t.g.Alphabet)]...)
	for symbol, number := range t.numberOf {
		if number > 0 {
			counts[number] = occurrences[symbol]
		}
	}
	return counts
}

// leafRows returns X': the row of each leaf's symbol.
func (t *outline) leafRows() []uint32 {
	rowOf, rows := make([]uint32, len(t.o.Rows)), make([]uint32, len(t.leafSymbols))
	for row, symbol := range t.o.Rows {
		rowOf[symbol] = uint32(row)
	}
	for leaf, symbol := range t.leafSymbols {
		rows[leaf] = rowOf[symbol]
	}
	return rows
}

// phrases returns L: where every stride-th leaf starts in the text, and then the
// text's length. With a stride above 1, it also returns each row's length less 1.
func (t *outline) phrases(stride int) (starts, lengthsByRow []int64, err error) {
	lengths := t.g.Lengths()
	starts = make([]int64, 0, len(t.leafSymbols)/stride+2)
	var position int64
	for leaf, symbol := range t.leafSymbols {
		if leaf%stride == 0 {
			starts = append(starts, position)
		}
		// Every expansion is a run of phrases, so this also catches the overflow of
		// a rule's length.
		position += lengths[symbol]
		if position < 0 {
			return nil, nil, errors.New("the text has 2^63 bytes or more")
		}
	}
	if stride > 1 {
		lengthsByRow = make([]int64, len(lengths))
		for row, symbol := range t.o.Rows {
			lengthsByRow[row] = lengths[symbol] - 1
		}
	}
	return append(starts, position), lengthsByRow, nil
}
