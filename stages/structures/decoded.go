package structures

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/layout/decoded"
	"github.com/gidx-pipe/gidx/stages/order"
)

// RulesOf returns the grammar of an open layout: in place if that is a
// [RuleReader], and otherwise decoded into memory.
func RulesOf(ctx context.Context, reader Reader) (Rules, error) {
	if inPlace, ok := reader.(RuleReader); ok {
		return inPlace.Rules()
	}
	g, o, err := Unpack(ctx, reader)
	if err != nil {
		return nil, err
	}
	grammar, err := decoded.New(g)
	if err != nil {
		return nil, err
	}
	return decodedRules{grammar, o}, nil
}

type decodedRules struct {
	*decoded.Grammar
	order *order.Order // nil for a layout that has none, and so no primary occurrences
}

func (r decodedRules) NewClimber() (Climber, error) {
	return &decodedClimber{climber: decoded.Climber{Grammar: r.Grammar}, order: r.order}, nil
}

// decodedBatch is the most hits that a decodedClimber yields at a time.
const decodedBatch = 512

type decodedClimber struct {
	climber decoded.Climber
	order   *order.Order
	hits    []Hit
}

func (c *decodedClimber) Places(dst []Place, p *Primaries) []Place {
	if len(p.Pattern) == 1 {
		if symbol, ok := c.climber.Terminal(p.Pattern[0]); ok {
			dst = append(dst, Place{Symbol: symbol})
		}
		return dst
	}
	start := 0
	for i, cut := range p.Cuts {
		for _, column := range p.Columns[start:p.Ends[i]] {
			symbol, offset := c.climber.Owner(c.order.Columns[column])
			dst = append(dst, Place{symbol, offset - int64(cut.Left)})
		}
		start = p.Ends[i]
	}
	return dst
}

func (c *decodedClimber) Occurrences(symbol uint32) int64 { return c.climber.Occurrences(symbol) }

func (c *decodedClimber) Parents(dst []Place, symbol uint32) []Place {
	c.climber.Parents(symbol, func(parent uint32, offset int64) { dst = append(dst, Place{parent, offset}) })
	return dst
}

func (c *decodedClimber) Tally(ctx context.Context, places []Place, add func(document int, hits int64)) error {
	for _, place := range places {
		c.climber.Add(place.Symbol, 1)
	}
	return c.climber.Tally(ctx, add)
}

func (c *decodedClimber) Locate(ctx context.Context, places []Place, yield func([]Hit) bool) error {
	c.hits = c.hits[:0]
	collect := func(document int, offset int64) bool {
		c.hits = append(c.hits, Hit{document, offset})
		if len(c.hits) < decodedBatch {
			return true
		}
		more := yield(c.hits)
		c.hits = c.hits[:0]
		return more
	}
	for _, place := range places {
		if more, err := c.climber.Locate(ctx, place.Symbol, place.Offset, collect); !more {
			return err
		}
	}
	if len(c.hits) > 0 {
		yield(c.hits)
	}
	return nil
}
