package samples

import (
	"bytes"
	"slices"

	"github.com/gidx-pipe/gidx/stages"
)

// Sorted returns the rows and columns of g's order, by expanding every rule.
func Sorted(g *stages.NormalGrammar) (rows, columns []uint32) {
	backwards, suffixes := make([][]byte, len(g.Ends)), make([][]byte, len(g.RHS))
	for symbol := range uint32(len(g.Ends)) {
		text := Expand(g, symbol)
		rows, backwards[symbol] = append(rows, symbol), slices.Clone(text)
		slices.Reverse(backwards[symbol])
		for position := g.RuleStart(symbol) + 1; position < g.Ends[symbol]; position++ {
			text = text[len(backwards[g.RHS[position-1]]):]
			columns, suffixes[position] = append(columns, position), text
		}
	}
	slices.SortStableFunc(rows, func(a, b uint32) int { return bytes.Compare(backwards[a], backwards[b]) })
	slices.SortStableFunc(columns, func(a, b uint32) int { return bytes.Compare(suffixes[a], suffixes[b]) })
	return rows, columns
}
