package decoded

import (
	"context"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// checkEvery is the number of steps between looks at the context.
const checkEvery = 1 << 14

// uses lists where each symbol is used.
type uses struct {
	starts  []uint32 // for each symbol, and one more: its first entry in the other two
	targets []uint32 // a rule, or the number of symbols plus a document
	offsets []int64  // where the symbol starts in the target
}

// listUses sorts all uses by the symbol that is used.
func (d *Grammar) listUses() *uses {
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

// Parents calls visit for each use of a symbol in a rule.
func (d *Grammar) Parents(symbol uint32, visit func(parent uint32, offset int64)) {
	u := d.uses()
	for use := u.starts[symbol]; use < u.starts[symbol+1] && int(u.targets[use]) < len(d.symbols); use++ {
		visit(u.targets[use], u.offsets[use])
	}
}

// A Climber follows occurrences up to the documents. It is not safe for
// concurrent use.
type Climber struct {
	*Grammar
	stack []pending
	steps int

	counts  []int64  // for each symbol: the occurrences in it that are still to be passed up
	waiting []uint64 // a bit for each symbol whose count is not 0
}

// pending is an occurrence in a symbol, and the uses it has yet to go through.
type pending struct {
	use, end uint32
	offset   int64
}

// Locate calls visit for each copy in the text of an offset of a symbol, and
// reports whether visit wants more. Its memory follows the grammar's height.
func (c *Climber) Locate(ctx context.Context, symbol uint32, offset int64, visit func(document int, offset int64) bool) (bool, error) {
	u, symbols := c.uses(), uint32(len(c.symbols))
	c.stack = append(c.stack[:0], pending{u.starts[symbol], u.starts[symbol+1], offset})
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
		} else if !visit(int(target-symbols), offset) {
			return false, nil
		}
	}
	return true, nil
}

// Add notes occurrences in a symbol for the next Tally.
func (c *Climber) Add(symbol uint32, count int64) {
	if c.counts == nil {
		c.counts, c.waiting = make([]int64, len(c.symbols)), make([]uint64, len(c.symbols)/64+1)
	}
	c.counts[symbol] += count
	c.waiting[symbol/64] |= 1 << (symbol % 64)
}

// Tally passes what Add noted up to the documents. It takes the symbols in
// ascending order, so each ancestor is visited once, with all that it receives.
func (c *Climber) Tally(ctx context.Context, add func(document int, hits int64)) error {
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
					c.Add(target, count)
				} else {
					add(int(target-symbols), count)
				}
			}
		}
	}
	return nil
}
