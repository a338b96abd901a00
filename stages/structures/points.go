package structures

import (
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// PointsOf returns the points of a sorted grammar: each rule suffix is joined
// to the symbol before it.
func PointsOf(g *preprocess.Grammar, o *order.Order) *Points {
	rowOfSymbol := make([]uint32, len(o.Rows))
	for row, symbol := range o.Rows {
		rowOfSymbol[symbol] = uint32(row)
	}
	owner := huge.Make[uint32](len(g.RHS))
	for symbol, end := range g.Ends {
		for position := g.RuleStart(uint32(symbol)); position < end; position++ {
			owner[position] = uint32(symbol)
		}
	}
	multiplicities := g.Multiplicities()
	points := &Points{
		Rows:    uint32(len(o.Rows)),
		RowOf:   huge.Make[uint32](len(o.Columns)),
		Weights: huge.Make[int64](len(o.Columns)),
	}
	for column, position := range o.Columns {
		points.RowOf[column] = rowOfSymbol[g.RHS[position-1]]
		points.Weights[column] = multiplicities[owner[position]]
	}
	return points
}
