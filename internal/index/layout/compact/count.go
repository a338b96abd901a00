package compact

// This file counts occurrences without enumerating them, which the paper does
// not do. A primary occurrence stands for as many as its rule has in the text.

import (
	"context"
	"iter"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/stages"
)

// Occurrences returns how often a symbol occurs in the documents' parse trees.
func (c *Climber) Occurrences(symbol uint32) int64 {
	if c.terminals.Get(int(symbol)) { // their counts follow those of the definitions
		return c.counts.Get(c.definitions.Len() + 1 + c.terminals.Rank1(int(symbol)))
	}
	return c.counts.Get(c.definitionNumber(int(symbol)))
}

// Count implements [stages.Finder].
func (f *Finder) Count(ctx context.Context, p *stages.Primaries) (int64, error) {
	if len(p.Pattern) == 1 {
		return layout.CountByte(p.Pattern[0], f), nil
	}
	var total int64
	for i, column := range p.Columns {
		if i&0xfff == 0xfff && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		rule := f.shape.Parent(f.columnNode(int(f.labels.Get(int(column)))))
		total += f.counts.Get(f.defines.Rank1(rule.Preorder()))
	}
	return total, nil
}

// Tally implements [stages.Finder].
func (f *Finder) Tally(ctx context.Context, p *stages.Primaries, add func(document int, hits int64)) error {
	return f.tally(ctx, f.atPrimaries(p), add)
}

// Tally implements [stages.Climber].
func (c *Climber) Tally(ctx context.Context, places []stages.Place, add func(document int, hits int64)) error {
	return c.tally(ctx, c.atPlaces(places), add)
}

// tally calls add with the copies, in each document, of the occurrences at starts.
// It may call add several times for one document. A vertex passes its count along
// each of its edges once, after it has received all of that count.
func (c *Climber) tally(ctx context.Context, starts iter.Seq[Use], add func(document int, hits int64)) error {
	c.begin()
	defer c.end()
	var counts []int64 // by vertex
	pass := func(use Use, count int64) {
		c.steps++
		if use.target < 0 {
			add(^use.target, count)
			return
		}
		counts = append(counts, make([]int64, len(c.vertices)-len(counts))...)
		counts[use.target] += count
	}
	for start := range starts {
		pass(start, 1)
		if c.steps&0xfff == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	order, err := c.bottomUp(ctx)
	if err != nil {
		return err
	}
	for _, target := range order {
		for _, use := range c.edgesOf(target) {
			pass(use, counts[target])
		}
	}
	return ctx.Err()
}

func (g *graph) edgesOf(target int) []Use {
	return g.edges[g.vertices[target].from:g.vertices[target].to]
}

// bottomUp decodes all ancestors of the vertices. It returns the vertices in an
// order in which every edge points forwards, by Kahn's algorithm.
func (c *Climber) bottomUp(ctx context.Context) ([]int, error) {
	// Decoding the uses of a vertex appends the vertices that they lead to.
	for target := 0; target < len(c.vertices); target++ {
		if target&0xff == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if _, _, err := c.usesOf(ctx, target); err != nil {
			return nil, err
		}
	}
	// A vertex joins the order once every edge into it comes from one that has.
	incoming := make([]int, len(c.vertices))
	for _, use := range c.edges {
		if use.target >= 0 {
			incoming[use.target]++
		}
	}
	order := make([]int, 0, len(c.vertices))
	for target, n := range incoming {
		if n == 0 {
			order = append(order, target)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, use := range c.edgesOf(order[i]) {
			if use.target < 0 {
				continue
			}
			incoming[use.target]--
			if incoming[use.target] == 0 {
				order = append(order, use.target)
			}
		}
	}
	if len(order) < len(c.vertices) { // the others lie on a cycle, or above one
		return nil, errLoop
	}
	return order, nil
}
