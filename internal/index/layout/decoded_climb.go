package layout

import (
	"context"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// checkEvery is the number of steps between looks at the context.
	checkEvery = 1 << 14
	// hitBatch is the most hits that are passed on at a time.
	hitBatch = 512
)

// uses lists where each symbol is used.
type uses struct {
	starts  []uint32 // for each symbol, and one more: its first entry in the other two
	targets []uint32 // a rule, or the number of symbols plus a document
	offsets []int64  // where the symbol starts in the target
}

// listUses sorts all uses by the symbol that is used.
func (d *Decoded) listUses() *uses {
	g, n := d.g, len(d.symbols)
	sort := buckets.New(n)
	for _, symbol := range g.RHS {
		sort.Count(symbol)
	}
	for _, root := range g.Roots {
		if root != stages.Empty {
			sort.Count(root)
		}
	}
	total := sort.Sum()
	u := &uses{targets: huge.Around[uint32](total), offsets: huge.Around[int64](total)}
	add := func(symbol uint32, target int, offset int64) {
		use := sort.Place(symbol)
		u.targets[use], u.offsets[use] = uint32(target), offset
	}
	for parent := range n {
		var offset int64
		for _, child := range g.Rule(uint32(parent)) {
			add(child, parent, offset)
			offset += d.symbols[child].length
		}
	}
	for document, root := range g.Roots {
		if root != stages.Empty {
			add(root, n+document, 0)
		}
	}
	u.starts = sort.Starts()
	return u
}

// NewClimber implements [stages.Rules].
func (d *Decoded) NewClimber() (stages.Climber, error) { return &climber{Decoded: d}, nil }

// A climber follows occurrences up to the documents. It is not safe for
// concurrent use.
type climber struct {
	*Decoded
	stack []pending
	hits  []stages.Hit // those that are still to be passed on
	steps int

	counts  []int64  // for each symbol: the occurrences in it that are still to be passed up
	waiting []uint64 // a bit for each symbol whose count is not 0
}

func (c *climber) Places(dst []stages.Place, p *stages.Primaries) []stages.Place {
	return AppendPlaces(dst, p, c)
}

func (c *climber) Parents(dst []stages.Place, symbol uint32) []stages.Place {
	u := c.uses()
	for use := u.starts[symbol]; use < u.starts[symbol+1] && int(u.targets[use]) < len(c.symbols); use++ {
		dst = append(dst, stages.Place{Symbol: u.targets[use], Offset: u.offsets[use]})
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
		target, offset := u.targets[top.use], top.offset+u.offsets[top.use]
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
