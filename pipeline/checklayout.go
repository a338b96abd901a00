package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// checkLayout fails unless a layout's sections decode to what it was given.
func checkLayout(ctx context.Context, layout structures.Layout, sections []structures.Section, g *preprocess.Grammar, o *order.Order) error {
	reserved := append([]string{"", indexfile.GridSection}, indexfile.DocumentSections...)
	byName := map[string][]byte{}
	for _, section := range sections {
		if _, twice := byName[section.Name]; twice || slices.Contains(reserved, section.Name) {
			return fmt.Errorf("the section name %q is reserved, or used twice", section.Name)
		}
		byName[section.Name] = section.Data
	}
	reader, err := layout.Open(func(name string) ([]byte, error) {
		if data, ok := byName[name]; ok {
			return data, nil
		}
		return nil, fmt.Errorf("there is no section %q", name)
	})
	if err != nil {
		return err
	}
	decoded, decodedOrder, err := structures.Unpack(ctx, reader)
	if err != nil {
		return err
	}
	if o == nil && !sameGrammar(g, decoded) || o != nil && !sameButForNumbering(g, o, decoded, decodedOrder) {
		return errors.New("it decodes to another grammar or order than it was given")
	}
	return nil
}

// sameGrammar compares two grammars, up to the numbering of their symbols, in
// O(N) time. It pairs the roots, and from there down the children of each pair.
func sameGrammar(g, h *preprocess.Grammar) bool {
	if !slices.Equal(g.Alphabet, h.Alphabet) || len(g.Ends) != len(h.Ends) || len(g.RHS) != len(h.RHS) {
		return false
	}
	partners := slices.Repeat([]uint32{preprocess.Empty}, len(g.Ends))
	for terminal := range g.Alphabet {
		partners[terminal] = uint32(terminal)
	}
	pair := func(a, b uint32) bool {
		if a == preprocess.Empty || b == preprocess.Empty {
			return a == b
		}
		if partners[a] == preprocess.Empty {
			partners[a] = b
		}
		return partners[a] == b
	}
	same := slices.EqualFunc(g.Roots, h.Roots, pair)
	// A symbol's parents have larger numbers, so it has its partner by now.
	for symbol := len(partners) - 1; symbol >= 0 && same; symbol-- {
		same = slices.EqualFunc(g.Rule(uint32(symbol)), h.Rule(partners[symbol]), pair)
	}
	return same
}

// sameButForNumbering compares two sorted grammars in O(N) time. Rows keep
// their places, which tells how the symbols of g were renumbered in h.
func sameButForNumbering(g *preprocess.Grammar, gOrder *order.Order, h *preprocess.Grammar, hOrder *order.Order) bool {
	if !slices.Equal(g.Alphabet, h.Alphabet) || len(g.Ends) != len(h.Ends) || len(gOrder.Rows) != len(hOrder.Rows) {
		return false
	}
	symbols := make([]uint32, len(g.Ends))
	for row, symbol := range gOrder.Rows {
		symbols[symbol] = hOrder.Rows[row]
	}
	sameSymbol := func(a, b uint32) bool {
		if a == preprocess.Empty {
			return a == b
		}
		return symbols[a] == b
	}
	positions := huge.Make[uint32](len(g.RHS))
	for i, renumbered := range symbols {
		symbol := uint32(i)
		if i < len(g.Alphabet) && renumbered != symbol || !slices.EqualFunc(g.Rule(symbol), h.Rule(renumbered), sameSymbol) {
			return false
		}
		for position := g.RuleStart(symbol); position < g.Ends[symbol]; position++ {
			positions[position] = position - g.RuleStart(symbol) + h.RuleStart(renumbered)
		}
	}
	return slices.EqualFunc(g.Roots, h.Roots, sameSymbol) &&
		slices.EqualFunc(gOrder.Columns, hOrder.Columns, func(a, b uint32) bool { return positions[a] == b })
}
