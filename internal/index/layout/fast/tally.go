package fast

// This file counts the occurrences in each document without enumerating them.
// A symbol that holds k occurrences adds k to each rule or document that uses
// it. Symbols are taken shortest first, so a symbol has its whole count before
// it passes the count on, and each ancestor is visited once.

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// locateHits is the number of hits per document up to which it is cheaper to
// locate the hits than to tally them. To locate a hit takes a tenth of the time
// that a tally spends on a symbol.
const locateHits = 8

// Tally implements [stages.Finder].
func (f *Finder) Tally(ctx context.Context, p *stages.Primaries, add func(document int, hits int64)) error {
	if len(p.Pattern) == 1 {
		return f.Climber.Tally(ctx, f.Places(nil, p), add)
	}
	if f.worthLocating(f.copies(p.Columns)) {
		return f.Locate(ctx, p, addEach(add))
	}
	f.queue = f.queue[:0]
	for _, column := range p.Columns {
		f.enqueue(f.ruleOf(column))
	}
	return f.tally(ctx, add)
}

// Tally implements [stages.Climber].
func (c *Climber) Tally(ctx context.Context, places []stages.Place, add func(document int, hits int64)) error {
	var hits int64
	for _, place := range places {
		hits += c.Occurrences(place.Symbol)
	}
	if c.worthLocating(hits) {
		return c.Locate(ctx, places, addEach(add))
	}
	c.queue = c.queue[:0]
	for _, place := range places {
		c.enqueue(place.Symbol)
	}
	return c.tally(ctx, add)
}

// worthLocating reports whether so many hits are few enough, for the number of
// documents, that locating them is the quicker way to count them by document.
func (c *Climber) worthLocating(hits int64) bool {
	return hits <= locateHits*int64(c.rules.roots.Len())
}

// addEach returns a receiver of hits that adds each to its document's tally.
func addEach(add func(document int, hits int64)) func([]stages.Hit) bool {
	return func(hits []stages.Hit) bool {
		for _, hit := range hits {
			add(hit.Document, 1)
		}
		return true
	}
}

// enqueue adds one occurrence in the expansion of a symbol.
func (c *Climber) enqueue(symbol uint32) {
	c.queue.push(symbolCount{c.rules.length(int(symbol)), int(symbol), 1})
}

// tally calls add with the copies of the queue's occurrences in each document.
// It may call add several times for one document.
func (c *Climber) tally(ctx context.Context, add func(document int, hits int64)) error {
	if err := c.loadUses(); err != nil {
		return err
	}
	u, symbols := c.uses, c.rules.symbols()
	for visited := 1; len(c.queue) > 0; visited++ {
		if visited%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		child := c.queue.takeShortest()
		from, to := u.of(child.symbol)
		for use := from; use < to; use++ {
			target := int(u.records.Get(use) & u.targetMask())
			if target >= symbols {
				add(target-symbols, child.count)
				continue
			}
			// Lengths must grow, or damaged uses could lead round in a circle.
			length := c.rules.length(target)
			if length <= child.length {
				return wire.Corruptf("section %q: symbol %d is used in one that is no longer", usesSection, child.symbol)
			}
			c.queue.push(symbolCount{length, target, child.count})
		}
	}
	return nil
}
