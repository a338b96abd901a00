package fast

// This file counts the occurrences in each document without enumerating them.
// A symbol that holds k occurrences adds k to each rule or document that uses
// it. Symbols are taken shortest first, so a symbol has its whole count before
// it passes the count on, and each ancestor is visited once.

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// locateHits is the number of hits per document up to which it is cheaper to
// locate the hits than to tally them. To locate a hit takes a tenth of the time
// that Tally spends on a symbol.
const locateHits = 8

// FewHits reports whether so many hits are few enough, for the number of
// documents, that [Locate] counts them by document sooner than Tally does.
func (c *Climber) FewHits(hits int64) bool { return hits <= locateHits*int64(c.rules.roots.Len()) }

// BeginTally starts a tally. SeedTally then gives it occurrences, and Tally
// counts their copies.
func (c *Climber) BeginTally() error {
	c.queue = c.queue[:0]
	return c.loadUses()
}

// SeedTally adds one occurrence in the expansion of a symbol.
func (c *Climber) SeedTally(symbol uint32) {
	c.queue.push(symbolCount{c.rules.length(int(symbol)), int(symbol), 1})
}

// Tally calls add with the copies of the seeded occurrences in each document.
// It may call add several times for one document.
func (c *Climber) Tally(ctx context.Context, add func(document int, hits int64)) error {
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
