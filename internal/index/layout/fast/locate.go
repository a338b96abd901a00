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
// (follow, split and lookUp) are in round.go. They have vector forms, which may
// write up to lanes entries past their results.

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/stages"
)

// seedBatch is the most occurrences that start one climb. It bounds the memory
// of the climb, and the work before the first hit.
const seedBatch = 512

// hitBuffer is the most hits that can wait to be passed on.
const hitBuffer = fewHits + roundRoom

// fewHits is the number below which hits wait for those of the next round. In a
// tall grammar most rounds have only a few, and each batch has a cost of its own.
const fewHits = 128

// A climb holds a stack of the occurrences whose uses are still to be followed.
type climb struct {
	round
	// An item is an occurrence in a rule, in one word: the symbol in the low
	// bits and the offset above them. A record of uses is laid out in the same
	// way, so adding the item's offset to a record gives the next item. The symbol
	// is needed only to find its uses. If the offsets are too wide to leave room
	// for it, an item is only an offset.
	items  []uint64
	ranges []useRange // for each item: those of its uses that are left
	// missing is the number of hits that the symbols' weights promise and that
	// have not come yet. It bounds the work on a damaged index.
	missing   int64
	primaries primaries
}

// Locate implements [stages.Finder].
func (f *Finder) Locate(ctx context.Context, p *stages.Primaries, yield func([]stages.Hit) bool) error {
	if len(p.Pattern) == 1 {
		return f.Climber.Locate(ctx, f.Places(nil, p), yield)
	}
	cut := 0
	return f.locate(ctx, len(p.Columns), yield, func(from, to int) {
		// The columns from from to to may belong to several cuts.
		for from < to {
			for p.Ends[cut] <= from {
				cut++
			}
			end := min(to, p.Ends[cut])
			f.addColumns(p.Columns[from:end], p.Cuts[cut].Left)
			from = end
		}
	})
}

// Locate implements [stages.Climber].
func (c *Climber) Locate(ctx context.Context, places []stages.Place, yield func([]stages.Hit) bool) error {
	return c.locate(ctx, len(places), yield, func(from, to int) {
		for _, place := range places[from:to] {
			c.addPlace(place.Symbol, place.Offset)
		}
	})
}

// locate passes the copies of n occurrences to yield. It calls seed to add each
// batch of the occurrences, in ascending order.
func (c *Climber) locate(ctx context.Context, n int, yield func([]stages.Hit) bool, seed func(from, to int)) error {
	for from := 0; from < n; from += seedBatch {
		if from > 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := c.beginClimb(); err != nil {
			return err
		}
		seed(from, min(from+seedBatch, n))
		if more, err := c.climb.run(ctx, c, yield); !more {
			return err
		}
	}
	return nil
}

// beginClimb empties the stack.
func (c *Climber) beginClimb() error {
	if c.climb == nil {
		if err := c.loadUses(); err != nil {
			return err
		}
		c.climb, c.hits = new(climb), new([hitBuffer]stages.Hit)
		c.climb.prepare(c.uses)
	}
	c.climb.keep(0)
	c.climb.missing, c.climb.primaries.n = 0, 0
	return nil
}

// keep sets the height of the stack.
func (c *climb) keep(n int) { c.items, c.ranges = c.items[:n], c.ranges[:n] }

// room makes room for n more items, and returns it.
func (c *climb) room(n int) ([]uint64, []useRange) {
	top := len(c.items)
	c.items, c.ranges = slices.Grow(c.items, n), slices.Grow(c.ranges, n)
	return c.items[top : top+n], c.ranges[top : top+n]
}

// run passes the copies of the occurrences that climber has added to yield. It
// reports whether yield wants more.
func (c *climb) run(ctx context.Context, climber *Climber, yield func([]stages.Hit) bool) (bool, error) {
	buffer := climber.hits
	if c.primaries.n > 0 {
		climber.addPrimaries()
	}
	// The stack holds what was added, and the results of about one round for each
	// level of the grammar. Twice that is a safe bound: only damaged uses pass it.
	highest := len(c.items) + 2*roundUses*(climber.rules.height+1)
	waiting, wanted := 0, 1 // the first hits do not wait, since the caller may need no more
	for rounds := 1; len(c.items) > 0; rounds++ {
		hits, ok := c.step(buffer[waiting:])
		c.missing -= int64(len(hits))
		if !ok || c.missing < 0 || len(c.items) > highest {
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

// step does one round: it follows about roundUses uses, stacks the occurrences
// that are in rules, and returns those that are in documents.
func (c *climb) step(buffer []stages.Hit) (hits []stages.Hit, ok bool) {
	if c.uses.wide() {
		return c.wideStep(buffer[:0])
	}
	left, reached := c.follow(c.items, c.ranges)
	c.keep(left)
	items, ranges := c.room(reached + lanes)
	inRules := split(&c.round, reached, items, buffer)
	c.keep(left + inRules)
	return buffer[:reached-inRules], c.lookUp(items[:inRules], ranges, targetUses)
}

// wideStep is step for texts so long that an item cannot hold both a symbol and an
// offset. It follows one use at a time.
func (c *climb) wideStep(hits []stages.Hit) (_ []stages.Hit, ok bool) {
	for steps := 0; steps < roundUses && len(c.items) > 0; steps++ {
		top := len(c.items) - 1
		use, to := c.ranges[top].ends()
		target, offset := c.uses.at(use)
		offset += c.items[top]
		c.ranges[top] = rangeOf(uint64(use+1), uint64(to))
		if use+1 == to {
			c.keep(top)
		}
		if target >= int(c.symbols) {
			hits = append(hits, stages.Hit{Document: target - int(c.symbols), Offset: int64(offset)})
			continue
		}
		var next [1]useRange
		if !c.lookUpPortable([]uint64{uint64(target)}, next[:], targetUses) {
			return nil, false
		}
		c.items, c.ranges = append(c.items, offset), append(c.ranges, next[0])
	}
	return hits, true
}
