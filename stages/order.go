package stages

import "context"

// A Sorter orders the symbols and the rule suffixes of a grammar.
type Sorter interface {
	// Sort returns the Order of g, which it does not change.
	Sort(ctx context.Context, g *NormalGrammar) (*Order, error)
}

// Order holds both sorts. Bytes compare as unsigned numbers, a string comes
// before every longer one that starts with it, and equal strings come in
// ascending order of their entries. So a grammar has exactly one Order.
type Order struct {
	// Rows lists every symbol, sorted by its expansion read backwards.
	Rows []uint32
	// Columns lists every position in RHS that is not the first of its rule,
	// sorted by the expansion of the rule from that position to its end.
	Columns []uint32
}
