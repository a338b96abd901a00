package compact

// This file counts occurrences without enumerating them, which the paper does
// not do. A primary occurrence stands for as many as its rule has in the text.

import (
	"bytes"
	"context"
	"iter"
)

func (t *grammarTree) terminalRank(b byte) (rank int, ok bool) {
	rank = bytes.IndexByte(t.alphabet, b)
	return rank, rank >= 0
}

// CountByte returns how often b occurs.
func (c *climber) CountByte(b byte) int64 {
	if rank, ok := c.terminalRank(b); ok {
		return c.counts.Get(c.definitions.Len() + 1 + rank)
	}
	return 0
}

// Count returns the occurrences that follow from primary ones at the columns.
func (c *climber) Count(ctx context.Context, columns []uint32) (int64, error) {
	var total int64
	for i, column := range columns {
		if i&0xfff == 0xfff && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		rule := c.shape.Parent(c.columnNode(int(c.labels.Get(int(column)))))
		total += c.counts.Get(c.defines.Rank1(rule.Preorder()))
	}
	return total, nil
}

// Tally calls add with the occurrences in each document, in parts, that follow
// from those at the given places. Counts flow along each edge once, from a vertex
// that has received all of its own.
func (c *climber) Tally(ctx context.Context, places iter.Seq[Use], add func(document int, hits int64)) error {
	c.begin()
	defer c.end()
	var counts []int64
	pass := func(use Use, count int64) {
		if c.steps++; use.target < 0 {
			add(^use.target, count)
			return
		}
		counts = append(counts, make([]int64, len(c.vertices)-len(counts))...)
		counts[use.target] += count
	}
	for place := range places {
		if pass(place, 1); c.steps&0xfff == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	order, err := c.bottomUp(ctx)
	if err != nil {
		return err
	}
	for _, target := range order {
		for _, use := range c.edges[c.vertices[target].from:c.vertices[target].to] {
			pass(use, counts[target])
		}
	}
	return ctx.Err()
}

// bottomUp decodes all that the vertices lead to, and orders them so that every
// edge points forwards (Kahn).
func (c *climber) bottomUp(ctx context.Context) ([]int, error) {
	for target := 0; target < len(c.vertices); target++ {
		if target&0xff == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if _, _, err := c.usesOf(ctx, target); err != nil {
			return nil, err
		}
	}
	awaited := make([]int, len(c.vertices))
	for _, use := range c.edges {
		if use.target >= 0 {
			awaited[use.target]++
		}
	}
	order := make([]int, 0, len(c.vertices))
	for target, n := range awaited {
		if n == 0 {
			order = append(order, target)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, use := range c.edges[c.vertices[order[i]].from:c.vertices[order[i]].to] {
			if use.target < 0 {
				continue
			}
			if awaited[use.target]--; awaited[use.target] == 0 {
				order = append(order, use.target)
			}
		}
	}
	if len(order) < len(c.vertices) {
		return nil, errLoop
	}
	return order, nil
}
