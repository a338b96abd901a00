package layout

import (
	"context"
	"math/bits"

	"github.com/gidx-pipe/gidx/stages"
)

const (
	// checkEvery is the number of steps between looks at the context.
	checkEvery = 1 << 14
	// hitBatch is the most hits that are passed on at a time.
	hitBatch = 512
)

// NewClimber implements [stages.Rules].
func (d *Decoded) NewClimber() (stages.Climber, error) {
	return &climber{Decoded: d, uses: d.uses, weights: d.weights}, nil
}

// A climber follows occurrences up to the documents. It is not safe for
// concurrent use.
type climber struct {
	*Decoded
	uses    func() *uses
	weights func() []int64

	stack []pending
	hits  []stages.Hit // those that are still to be passed on
	steps int

	counts  []int64  // for each symbol: the occurrences in it that are still to be passed up
	waiting []uint64 // a bit for each symbol whose count is not 0
}

func (c *climber) Occurrences(symbol uint32) int64 { return c.weights()[symbol] }

func (c *climber) Places(dst []stages.Place, p *stages.Primaries) []stages.Place {
	return AppendPlaces(dst, p, c)
}

func (c *climber) Parents(dst []stages.Place, symbol uint32) []stages.Place {
	u := c.uses()
	offsets := u.offsets()
	for use := u.starts[symbol]; use < u.starts[symbol+1] && int(u.targets[use]) < len(c.symbols); use++ {
		dst = append(dst, stages.Place{Symbol: u.targets[use], Offset: offsets[use]})
	}
	return dst
}

// pending is an occurrence in a symbol, and the uses it has yet to go through.
type pending struct {
	use, end uint32
	offset   int64
}

func (c *climber) Locate(ctx context.Context, places []stages.Place, yield func([]stages.Hit) bool) error {
	c.hits = c.hits[:0]
	for _, place := range places {
		if more, err := c.climb(ctx, place, yield); !more {
			return err
		}
	}
	if len(c.hits) > 0 {
		yield(c.hits)
	}
	return nil
}

// climb adds each copy of a place to the hits, and passes on every full batch. It
// reports whether yield wants more. Its memory follows the grammar's height.
func (c *climber) climb(ctx context.Context, from stages.Place, yield func([]stages.Hit) bool) (bool, error) {
	u, symbols := c.uses(), uint32(len(c.symbols))
	offsets := u.offsets()
	c.stack = append(c.stack[:0], pending{u.starts[from.Symbol], u.starts[from.Symbol+1], from.Offset})
	for len(c.stack) > 0 {
		c.steps++
		if c.steps%checkEvery == 0 && ctx.Err() != nil {
			return false, ctx.Err()
		}
		top := &c.stack[len(c.stack)-1]
		if top.use == top.end {
			c.stack = c.stack[:len(c.stack)-1]
			continue
		}
		target, offset := u.targets[top.use], top.offset+offsets[top.use]
		top.use++
		if target < symbols {
			c.stack = append(c.stack, pending{u.starts[target], u.starts[target+1], offset})
			continue
		}
		c.hits = append(c.hits, stages.Hit{Document: int(target - symbols), Offset: offset})
		if len(c.hits) == hitBatch {
			if !yield(c.hits) {
				return false, nil
			}
			c.hits = c.hits[:0]
		}
	}
	return true, nil
}

// note records occurrences in a symbol that are still to be passed up.
func (c *climber) note(symbol uint32, count int64) {
	if c.counts == nil {
		c.counts, c.waiting = make([]int64, len(c.symbols)), make([]uint64, len(c.symbols)/64+1)
	}
	c.counts[symbol] += count
	c.waiting[symbol/64] |= 1 << (symbol % 64)
}

// Tally takes the symbols in ascending order, so each ancestor is visited once,
// with all that it receives.
func (c *climber) Tally(ctx context.Context, places []stages.Place, add func(document int, hits int64)) error {
	for _, place := range places {
		c.note(place.Symbol, 1)
	}
	u, symbols := c.uses(), uint32(len(c.symbols))
	for word := range c.waiting {
		for c.waiting[word] != 0 {
			c.steps++
			if c.steps%checkEvery == 0 && ctx.Err() != nil {
				c.counts, c.waiting = nil, nil
				return ctx.Err()
			}
			symbol := 64*word + bits.TrailingZeros64(c.waiting[word])
			c.waiting[word] &= c.waiting[word] - 1
			count := c.counts[symbol]
			c.counts[symbol] = 0
			for _, target := range u.targets[u.starts[symbol]:u.starts[symbol+1]] {
				if target < symbols {
					c.note(target, count)
				} else {
					add(int(target-symbols), count)
				}
			}
		}
	}
	return nil
}
