package fast

import (
	"context"
	"slices"
)

// A Hit is an occurrence of a pattern.
type Hit struct {
	Document int
	Offset   int64
}

// A climb follows occurrences up the grammar to the documents.
//
// It works in rounds of many occurrences, whose cache misses overlap, and
// always on the newest, so that its memory does not grow with their number.
// An occurrence in a rule is an item: a word laid out like a record of uses,
// so that adding its offset to one of the rule's records gives the next item.
type climb struct {
	round
	items   []uint64
	lists   []list
	missing int64 // the hits that the weights promise and that have not come yet
}

// A list is an occurrence in a symbol with too many uses for one step of a
// round. It is taken in parts, each time the items above floor are gone.
type list struct {
	from, to int
	offset   uint64
	floor    int
}

// Begin starts a climb. Seed and SeedColumns give it occurrences, and Climb
// follows them.
func (f *Finder) Begin() error {
	if f.climb == nil {
		u, err := f.index.uses()
		if err != nil {
			return err
		}
		if u.starts.Len() != f.rules.symbols()+1 {
			return errUses
		}
		f.climb = new(climb)
		f.climb.prepare(u)
	}
	c := f.climb
	c.items, c.lists, c.missing = c.items[:0], c.lists[:0], 0
	return nil
}

// Seed adds an occurrence at an offset of a symbol.
func (f *Finder) Seed(symbol int, offset uint64) {
	c := f.climb
	c.lists = append(c.lists, c.listOf(symbol, offset))
	c.missing += f.Weight(symbol)
}

func (c *climb) listOf(symbol int, offset uint64) list {
	return list{int(c.uses.starts.Get(symbol)), int(c.uses.starts.Get(symbol + 1)), offset, len(c.items)}
}

// SeedColumns adds the occurrences that start left bytes before the columns.
func (f *Finder) SeedColumns(columns []uint32, left int) {
	for _, column := range columns {
		position := int(f.sides.positions.Get(int(column)))
		symbol := f.sides.owner(position)
		f.Seed(symbol, f.rules.offset(symbol, position)-uint64(left))
	}
}

// Climb passes the copies of the seeded occurrences to yield, in batches, and
// reports whether yield wants more.
func (f *Finder) Climb(ctx context.Context, yield func([]Hit) bool) (bool, error) {
	c := f.climb
	deepest := len(c.lists) + 2*roundUses*(f.rules.height+1)
	for rounds := 1; len(c.items)+len(c.lists) > 0; rounds++ {
		hits, ok := c.step()
		if c.missing -= int64(len(hits)); !ok || c.missing < 0 || len(c.items)+len(c.lists) > deepest {
			return false, errUses
		}
		if len(hits) > 0 && !yield(hits) {
			return false, nil
		}
		if rounds%256 == 0 && ctx.Err() != nil {
			return false, ctx.Err()
		}
	}
	if c.missing != 0 {
		return false, errUses
	}
	return true, nil
}

// step follows up to a round of uses, and returns those that reach a document.
// It fails on a rule with fewer than two uses, through which a climb could go
// round for ever.
func (c *climb) step() (hits []Hit, ok bool) {
	if c.uses.offsets.Len() > 0 {
		return c.wideStep()
	}
	floor, n := 0, 0
	if len(c.lists) > 0 {
		floor = c.lists[len(c.lists)-1].floor
	}
	if len(c.items) == floor {
		n = c.takeLists()
	} else if n, ok = c.takeItems(floor); !ok {
		return nil, false
	}
	top := len(c.items)
	c.items = slices.Grow(c.items, n+lanes)
	rules := c.split(n, c.items[top:cap(c.items)])
	c.items = c.items[:top+rules]
	return c.hits[:n-rules], true
}

// takeItems puts the uses of the newest items in c.reached, and returns their
// number.
func (c *climb) takeItems(floor int) (n int, ok bool) {
	base := max(floor, len(c.items)-roundItems)
	items := c.items[base:]
	c.lookUp(items)
	for left := len(items); ; left-- {
		if left, n = c.expand(items[:left], n); left == 0 || n > roundUses-fewUses {
			c.items = c.items[:base+left]
			return n, true
		}
		c.items = c.items[:base+left-1]
		long := c.listOf(int(items[left-1]&c.targetMask), items[left-1]>>c.targetBits)
		if long.to-long.from < 2 {
			return 0, false
		}
		if n = c.take(&long, n); long.from < long.to {
			c.lists = append(c.lists, long)
			return n, true
		}
	}
}

// takeLists does the same for the newest lists.
func (c *climb) takeLists() (n int) {
	for top := len(c.lists) - 1; top >= 0 && c.lists[top].floor == len(c.items) && n < roundUses; top-- {
		if n = c.take(&c.lists[top], n); c.lists[top].from >= c.lists[top].to {
			c.lists = c.lists[:top]
		}
	}
	return n
}

// take moves as many uses of l as fit to c.reached[n:], and returns the new n.
func (c *climb) take(l *list, n int) int {
	records, offset := &c.uses.records, l.offset<<c.targetBits
	from, to := l.from, min(l.to, l.from+roundUses-n)
	for ; from < to; from, n = from+1, n+1 {
		c.reached[n] = records.Get(from) + offset
	}
	l.from = from
	return n
}

// wideStep is step for texts so long that an item cannot hold an offset. It
// goes one use at a time.
func (c *climb) wideStep() (hits []Hit, ok bool) {
	hits = c.hits[:0]
	for steps := 0; steps < roundUses && len(c.lists) > 0; steps++ {
		top := &c.lists[len(c.lists)-1]
		target, offset := c.uses.records.Get(top.from), top.offset+c.uses.offsets.Get(top.from)
		if top.from++; top.from >= top.to {
			c.lists = c.lists[:len(c.lists)-1]
		}
		if target >= c.symbols {
			hits = append(hits, Hit{int(target - c.symbols), int64(offset)})
			continue
		}
		next := c.listOf(int(target), offset)
		if next.to-next.from < 2 {
			return nil, false
		}
		c.lists = append(c.lists, next)
	}
	return hits, true
}
