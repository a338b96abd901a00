package fast

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// climbHits is the number of hits per document up to which a climb is the cheaper
// way to tally: a hit costs it a tenth of what a symbol costs Tally.
const climbHits = 8

// FewHits reports whether the hits that follow from the columns are so few, for
// the number of documents, that a climb finds them sooner than Tally.
func (f *Finder) FewHits(columns []uint32) bool {
	return f.Count(columns) <= climbHits*int64(f.rules.roots.Len())
}

// Tally calls add with the occurrences in each document, in parts, that follow
// from one at each of the columns.
func (f *Finder) Tally(ctx context.Context, columns []uint32, add func(document int, hits int64)) error {
	f.flows = f.flows[:0]
	for _, column := range columns {
		symbol := f.sides.owner(int(f.sides.positions.Get(int(column))))
		f.flows.push(flow{f.rules.length(symbol), symbol, 1})
	}
	return f.drain(ctx, add)
}

// TallySymbol is like Tally for all occurrences of a symbol.
func (f *Finder) TallySymbol(ctx context.Context, symbol int, add func(document int, hits int64)) error {
	f.flows = f.flows[:0]
	f.flows.push(flow{f.rules.length(symbol), symbol, 1})
	return f.drain(ctx, add)
}

// drain lets counts flow up the grammar from the shortest symbol on, so each
// ancestor is visited once, however many occurrences pass through it.
func (f *Finder) drain(ctx context.Context, add func(document int, hits int64)) error {
	u, err := f.index.uses()
	if err != nil {
		return err
	}
	symbols := f.rules.symbols()
	for visited := 1; len(f.flows) > 0; visited++ {
		if visited%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		next := f.flows.take()
		for use, end := int(u.starts.Get(next.symbol)), int(u.starts.Get(next.symbol+1)); use < end; use++ {
			target := int(u.records.Get(use) & u.targetMask())
			if target >= symbols {
				add(target-symbols, next.count)
				continue
			}
			length := f.rules.length(target)
			if length <= next.length {
				return wire.Corruptf("section %q: symbol %d is used in one that is no longer", usesSection, next.symbol)
			}
			f.flows.push(flow{length, target, next.count})
		}
	}
	return nil
}
