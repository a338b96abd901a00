package avl

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/stages"
)

// Balance returns a grammar of the same text in which each symbol of the start
// rule is an AVL tree. It joins the trees of each rule's symbols, bottom-up, in
// O(N lg u) time and rules. It fails if g is invalid.
func Balance(ctx context.Context, g *stages.Grammar) (*stages.Grammar, error) {
	survey, err := rules.Measure(ctx, g)
	if err != nil {
		return nil, err
	}
	f := NewForest()
	trees := make([]Tree, len(survey.Lengths))
	for b := range Tree(stages.Terminals) {
		trees[b] = b
	}
	var row []Tree
	steps := 0
	for _, symbol := range survey.BottomUp {
		row = row[:0]
		for _, child := range g.Rule(symbol) {
			if steps&rules.PollMask == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			row, steps = f.Append(row, trees[child]), steps+1
		}
		trees[symbol] = f.Join(row)
	}
	start := make([]Tree, len(g.Start))
	for i, symbol := range g.Start {
		start[i] = trees[symbol]
	}
	return f.Grammar(start...)
}
