package fast

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/packed"
	"github.com/gidx-pipe/gidx/internal/wire"
)

// uses lists, for each symbol, the places where it is used.
//
// A target below the number of symbols is a rule; the others are documents,
// counted from there. A root whose only use is its document is never a target:
// the document stands in for it. Every rule that is a target therefore has two
// uses or more, and a climb takes fewer than two steps per occurrence, however
// tall the grammar.
type uses struct {
	starts  packed.Array // for each symbol, and one more: where its uses start
	targets packed.Array
	offsets packed.Array // where the symbol stands in the target's expansion
}

func (u *uses) write(w *wire.Writer) {
	u.starts.Write(w)
	u.targets.Write(w)
	u.offsets.Write(w)
}

func (u *uses) read(in *wire.Reader) {
	u.starts, u.targets, u.offsets = packed.Read(in), packed.Read(in), packed.Read(in)
	if u.targets.Len() != u.offsets.Len() || u.targets.Len() > 1 && u.targets.Width() == 0 {
		in.Failf("it has %d targets and %d offsets", u.targets.Len(), u.offsets.Len())
	}
}

var errUses = wire.Corruptf("section %q disagrees with the number of occurrences", usesSection)

// A Hit is an occurrence of a pattern.
type Hit struct {
	Document int
	Offset   int64
}

const (
	// round is the most uses that are followed at a time. Those of one round
	// do not depend on each other, so their cache misses overlap.
	round = 512
	// burst is how many uses of a symbol are queued without asking how many
	// it has: most have fewer, and the branch would be mispredicted.
	burst = 4
)

// A pending is an occurrence at an offset of a symbol, some of whose uses are
// still to be followed.
type pending struct {
	from, to int
	offset   int64
}

// A climb follows occurrences up the grammar to the documents.
type climb struct {
	uses    *uses
	stack   []pending
	missing int64 // the hits that the weights promise and that have not come yet

	// In these three, the Document of a Hit is a use, a rule and a document.
	queue [round + burst]Hit
	inner [round]Hit
	hits  [round]Hit
}

// Count returns how often the rules that hold the given columns occur.
func (f *Finder) Count(columns []uint32) int64 {
	var total uint64
	for _, column := range columns {
		total += f.sides.weights.Get(f.sides.owner(int(f.sides.positions.Get(int(column)))))
	}
	return int64(total)
}

// Terminal returns the symbol of a byte, if it occurs.
func (f *Finder) Terminal(b byte) (symbol int, ok bool) {
	f.backward.reset([]byte{b})
	if f.sides.codes[b] == 0 {
		return 0, false
	}
	rows := f.search(&f.backward, 0)
	return rows.Start, !rows.empty()
}

// Weight returns how often a symbol occurs in the text.
func (f *Finder) Weight(symbol int) int64 { return int64(f.sides.weights.Get(symbol)) }

// Owner returns the symbol whose rule holds a column.
func (f *Finder) Owner(column uint32) int {
	return f.sides.owner(int(f.sides.positions.Get(int(column))))
}

// Begin starts a climb. Seed and SeedColumns give it occurrences, and Climb
// follows them.
func (f *Finder) Begin() error {
	if f.climb == nil {
		u, err := f.index.uses()
		if err != nil {
			return err
		}
		f.climb = &climb{uses: u}
	}
	f.climb.stack, f.climb.missing = f.climb.stack[:0], 0
	return nil
}

// Seed adds an occurrence at an offset of a symbol.
func (f *Finder) Seed(symbol int, offset int64) {
	c := f.climb
	c.stack = append(c.stack, pending{int(c.uses.starts.Get(symbol)), int(c.uses.starts.Get(symbol + 1)), offset})
	c.missing += f.Weight(symbol)
}

// SeedColumns adds the occurrences that start left bytes before the columns.
func (f *Finder) SeedColumns(columns []uint32, left int) {
	for _, column := range columns {
		position := int(f.sides.positions.Get(int(column)))
		symbol := f.sides.owner(position)
		f.Seed(symbol, int64(f.rules.before(&f.rules.bytes, int(f.rules.starts.Get(symbol)), position))-int64(left))
	}
}

// Climb passes the copies of the seeded occurrences to yield, in batches, and
// reports whether yield wants more.
func (f *Finder) Climb(ctx context.Context, yield func([]Hit) bool) (bool, error) {
	c := f.climb
	deepest := len(c.stack) + round*(f.rules.height+1)
	for rounds := 1; len(c.stack) > 0; rounds++ {
		hits, inner := c.follow(c.dequeue(), f.rules.symbols())
		if c.missing -= int64(len(hits)); !c.push(inner) || c.missing < 0 || len(c.stack) > deepest {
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

// dequeue takes up to a round of uses off the top of the stack. Going depth
// first keeps the stack small, whatever the number of occurrences.
func (c *climb) dequeue() []Hit {
	n, top := 0, len(c.stack)
	for ; top > 0 && n < round; top-- {
		p := &c.stack[top-1]
		take := min(p.to-p.from, round-n)
		for i := 0; ; i += burst {
			q := (*[burst]Hit)(c.queue[n+i:])
			q[0], q[1] = Hit{p.from + i, p.offset}, Hit{p.from + i + 1, p.offset}
			q[2], q[3] = Hit{p.from + i + 2, p.offset}, Hit{p.from + i + 3, p.offset}
			if i+burst >= take {
				break
			}
		}
		n += take
		if p.from += take; p.from < p.to {
			break
		}
	}
	c.stack = c.stack[:top]
	return c.queue[:n]
}

// follow sorts the targets of the queued uses into documents and rules. It
// writes each to both lists and advances one, so as not to branch.
func (c *climb) follow(queue []Hit, symbols int) (hits, inner []Hit) {
	targets, offsets := &c.uses.targets, &c.uses.offsets
	var h, r uint
	for _, q := range queue {
		target, offset := int(targets.Get(q.Document)), q.Offset+int64(offsets.Get(q.Document))
		c.hits[h%round], c.inner[r%round] = Hit{target - symbols, offset}, Hit{target, offset}
		isRule := uint(target-symbols) >> 63
		h, r = h+1-isRule, r+isRule
	}
	return c.hits[:h], c.inner[:r]
}

// push puts occurrences in rules on the stack, and reports whether each rule
// has the two uses that make a climb end.
func (c *climb) push(inner []Hit) bool {
	top, starts, spare := len(c.stack), &c.uses.starts, 0
	c.stack = slices.Grow(c.stack, len(inner))[:top+len(inner)]
	added := c.stack[top:]
	for i, o := range inner {
		from, to := int(starts.Get(o.Document)), int(starts.Get(o.Document+1))
		added[i] = pending{from, to, o.Offset}
		spare |= to - from - 2
	}
	return spare >= 0
}
