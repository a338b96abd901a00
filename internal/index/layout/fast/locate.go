package fast

// This file finds the secondary occurrences (section 5.2 of the paper). An
// occurrence at offset x of a symbol is also one at offset y + x of each rule
// that uses the symbol at its offset y. Following the uses in this way, up to
// the documents, is a climb. It takes fewer than two steps for each hit.
//
// The target of a use is a rule, or else a document, numbered after the symbols. A
// use in a root that has no other use is stored as a use in its document. So every
// rule that a climb passes through has two uses or more.
//
// Nearly every step misses the cache. So a climb works in rounds of many
// occurrences, whose misses overlap. Each round starts from the occurrences
// that were found last, as a depth-first search does, so that memory follows the
// grammar's height and not the number of hits. The three inner loops of a round
// (lookUp, follow and split) are in round.go. They have vector forms, which may
// write up to lanes entries past their results.

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/layout"
)

// HitBuffer is the number of hits that the buffer of [Locate] must hold.
const HitBuffer = fewHits + roundUses + lanes

// fewHits is the number below which hits wait for those of the next round. In a
// tall grammar most rounds have only a few, and each batch has a cost of its own.
const fewHits = 128

// A climb holds the occurrences whose uses are still to be followed, on two
// stacks.
type climb struct {
	round
	// An item is an occurrence in a rule, in one word: the symbol in the low
	// bits and the offset above them. A record of uses is laid out in the same
	// way, so adding the item's offset to a record gives the next item.
	items []uint64
	lists []useList
	// missing is the number of hits that the symbols' weights promise and that
	// have not come yet. It bounds the work on a damaged index.
	missing int64
	large   bool // as [rules.large] says
}

// A useList is an occurrence in a symbol, with those of the symbol's uses that
// are still to be followed. It holds an added occurrence whose symbol has only one
// use, or an item that has too many uses for one round.
type useList struct {
	from, to int
	offset   uint64
	// itemsBelow is how many items there were when the list was stacked. Any
	// further items are newer than the list, and are followed before it.
	itemsBelow int
}

// BeginLocate starts a climb. Add and AddColumns then give it occurrences, and
// [Locate] follows them.
func (c *Climber) BeginLocate() error {
	if c.climb == nil {
		if err := c.loadUses(); err != nil {
			return err
		}
		c.climb = &climb{large: c.rules.large()}
		c.climb.prepare(c.uses)
	}
	c.climb.items, c.climb.lists, c.climb.missing = c.climb.items[:0], c.climb.lists[:0], 0
	return nil
}

func (c *climb) listOf(symbol int, offset uint64) useList {
	from, to := c.uses.of(symbol)
	return useList{from, to, offset, len(c.items)}
}

// Locate passes the copies of the added occurrences to yield, in batches that
// it writes to buffer. It reports whether yield wants more.
func Locate[H layout.Hit](ctx context.Context, climber *Climber, buffer *[HitBuffer]H, yield func([]H) bool) (bool, error) {
	c := climber.climb
	// The stacks hold what was added, and the results of about one round for each
	// level of the grammar. Twice that is a safe bound: only damaged uses pass it.
	highest := len(c.items) + len(c.lists) + 2*roundUses*(climber.rules.height+1)
	waiting, wanted := 0, 1 // the first hits do not wait, since the caller may need no more
	for rounds := 1; len(c.items)+len(c.lists) > 0; rounds++ {
		hits, ok := step(c, buffer[waiting:])
		c.missing -= int64(len(hits))
		if !ok || c.missing < 0 || len(c.items)+len(c.lists) > highest {
			return false, errUses
		}
		waiting += len(hits)
		if waiting >= wanted {
			if !yield(buffer[:waiting]) {
				return false, nil
			}
			waiting, wanted = 0, fewHits
		}
		if rounds%256 == 0 && ctx.Err() != nil {
			return false, ctx.Err()
		}
	}
	if c.missing != 0 {
		return false, errUses
	}
	return waiting == 0 || yield(buffer[:waiting]), nil
}

// step does one round: it follows up to roundUses uses, stacks the occurrences
// that are in rules, and returns those that are in documents. It fails on a rule
// with fewer than two uses, through which a climb could go round for ever.
func step[H layout.Hit](c *climb, buffer []H) (hits []H, ok bool) {
	if c.uses.offsets.Len() > 0 { // offsets are stored apart only if they do not fit in a record
		return wideStep(c, buffer[:0])
	}
	// Fill c.reached from the stack that has the newest occurrences.
	older := 0
	if len(c.lists) > 0 {
		older = c.lists[len(c.lists)-1].itemsBelow
	}
	var reached int
	if len(c.items) == older {
		reached = c.followLists()
	} else {
		reached, ok = c.followItems(older)
		if !ok {
			return nil, false
		}
	}
	// Split sends those in rules to the top of the stack of items, and those in
	// documents to the buffer. It returns the number of the former.
	top := len(c.items)
	c.items = slices.Grow(c.items, reached+lanes)
	inRules := split(&c.round, reached, c.items[top:cap(c.items)], buffer)
	c.items = c.items[:top+inRules]
	return buffer[:reached-inRules], true
}

// followItems pops items, but none of the older ones at the bottom of the stack.
// It puts what their uses lead to in c.reached, and returns how many that is.
func (c *climb) followItems(older int) (reached int, ok bool) {
	base := max(older, len(c.items)-roundItems)
	items := c.items[base:]
	c.lookUp(items) // loads each item's range of uses, for follow
	if c.large {
		c.prefetchUses(len(items))
	}
	// The items are followed from the last down, and items[:waiting] are still to come.
	for waiting := len(items); ; waiting-- {
		waiting, reached = c.follow(items[:waiting], reached)
		if waiting == 0 || reached > roundUses-fewUses {
			c.items = c.items[:base+waiting]
			return reached, true
		}
		// Follow has stopped at an item with more than fewUses uses, or fewer than two.
		item := items[waiting-1]
		c.items = c.items[:base+waiting-1]
		list := c.listOf(int(item&c.targetMask), item>>c.targetBits)
		if list.to-list.from < 2 {
			return 0, false
		}
		reached = c.followList(&list, reached)
		if list.from < list.to {
			// The round is full, and the item's other uses wait for a later one.
			c.lists = append(c.lists, list)
			return reached, true
		}
	}
}

// followLists is followItems for the lists that are newer than every item.
func (c *climb) followLists() (reached int) {
	for top := len(c.lists) - 1; top >= 0 && c.lists[top].itemsBelow == len(c.items) && reached < roundUses; top-- {
		list := &c.lists[top]
		reached = c.followList(list, reached)
		if list.from >= list.to {
			c.lists = c.lists[:top]
		}
	}
	return reached
}

// followList takes as many uses from list as the round has room for, appends
// what they lead to to c.reached[:n], and returns the new n.
func (c *climb) followList(list *useList, n int) int {
	records, offset := &c.uses.records, list.offset<<c.targetBits
	use, end := list.from, min(list.to, list.from+roundUses-n)
	for ; use < end; use++ {
		c.reached[n] = records.Get(use) + offset
		n++
	}
	list.from = use
	return n
}

// wideStep is step for texts so long that an item cannot hold an offset. It
// keeps every occurrence as a list, and follows one use at a time.
func wideStep[H layout.Hit](c *climb, hits []H) (_ []H, ok bool) {
	for steps := 0; steps < roundUses && len(c.lists) > 0; steps++ {
		top := &c.lists[len(c.lists)-1]
		target, offset := c.uses.at(top.from)
		offset += top.offset
		top.from++
		if top.from >= top.to {
			c.lists = c.lists[:len(c.lists)-1]
		}
		if target >= int(c.symbols) {
			hits = append(hits, H{target - int(c.symbols), int64(offset)})
			continue
		}
		next := c.listOf(target, offset)
		if next.to-next.from < 2 {
			return nil, false
		}
		c.lists = append(c.lists, next)
	}
	return hits, true
}
