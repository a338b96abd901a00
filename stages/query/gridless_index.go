package query

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// indexed is a segment in the layout fast, in memory.
type indexed struct {
	layout stages.Reader
	grid   stages.Reporter
	// symbolOf gives, for each symbol of that layout, its number in the segment's rules.
	symbolOf []uint32
}

// index builds the structures of exact search, unless another goroutine has.
func (s *segment) index(ctx context.Context) (*indexed, error) {
	// A worker that runs ahead is often stopped. It finishes the build all the same,
	// or every search for a few hits would begin one anew.
	if callers, ok := ctx.Value(callersContext{}).(context.Context); ok {
		ctx = callers
	}
	return once(ctx, s.opening, &s.indexed, func() (*indexed, error) {
		ctx := stages.WithEnv(ctx, stages.Env{Threads: s.in.threads})
		rules, err := s.rules(ctx)
		if err != nil {
			return nil, err
		}
		g, original, err := grammarOf(ctx, rules, s.Pieces)
		if err != nil {
			return nil, err
		}
		if _, err := check.NormalText(ctx, g); err != nil {
			return nil, damage(ctx, "the grammar", err)
		}
		return indexGrammar(ctx, g, original)
	})
}

// grammarOf copies rules into a grammar, and returns the number that each of its
// symbols has in the rules. A layout numbers symbols as it likes, while a grammar has
// the terminals first, by their bytes, and children before their parents.
func grammarOf(ctx context.Context, rules stages.Rules, pieces int) (g *stages.NormalGrammar, original []uint32, err error) {
	childrenFirst, err := rules.ChildrenFirst(ctx)
	if err != nil {
		return nil, nil, err
	}
	climber, err := rules.NewClimber()
	if err != nil {
		return nil, nil, err
	}
	g = &stages.NormalGrammar{Ends: make([]uint32, 0, len(childrenFirst))}
	original = make([]uint32, 0, len(childrenFirst))
	renamed := make([]uint32, len(childrenFirst))
	add := func(symbol uint32) {
		renamed[symbol] = uint32(len(original))
		original, g.Ends = append(original, symbol), append(g.Ends, uint32(len(g.RHS)))
	}
	eachTerminal(climber, func(b byte, symbol uint32) {
		g.Alphabet = append(g.Alphabet, b)
		add(symbol)
	})
	for _, symbol := range childrenFirst {
		start := len(g.RHS)
		g.RHS = rules.Rule(g.RHS, symbol)
		for i, child := range g.RHS[start:] {
			g.RHS[start+i] = renamed[child]
		}
		if len(g.RHS) > start {
			add(symbol)
		}
	}
	for piece := range pieces {
		root := rules.Root(piece)
		if root != stages.Empty {
			root = renamed[root]
		}
		g.Roots = append(g.Roots, root)
	}
	return g, original, nil
}

// indexGrammar runs the default stages that follow the preprocessor.
func indexGrammar(ctx context.Context, g *stages.NormalGrammar, original []uint32) (*indexed, error) {
	o, err := order.ByGrammar{}.Sort(ctx, g)
	if err != nil {
		return nil, err
	}
	x := &indexed{symbolOf: make([]uint32, len(o.Rows))}
	for row, symbol := range o.Rows { // fast numbers a symbol by its row
		x.symbolOf[row] = original[symbol]
	}
	sections, err := structures.Fast{}.Encode(ctx, g, o)
	if err != nil {
		return nil, err
	}
	byName := map[string][]byte{}
	for _, section := range sections {
		byName[section.Name] = section.Data
	}
	if x.layout, err = (structures.Fast{}).Open(func(name string) ([]byte, error) { return byName[name], nil }); err != nil {
		return nil, err
	}
	grid, err := structures.Scan{}.Build(ctx, structures.PointsOf(g, o))
	if err != nil {
		return nil, err
	}
	x.grid, err = structures.Scan{}.Open(ctx, grid)
	return x, err
}
