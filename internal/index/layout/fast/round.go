package fast

import (
	"math"

	"github.com/gidx-pipe/gidx/stages"
)

const (
	// roundUses is the number of uses after which a round ends.
	roundUses = 1024
	// lanes is the most words in a vector. A vector is always stored whole, and a
	// round may end within one, so each buffer has room for two more.
	lanes     = 8
	roundRoom = roundUses + 2*lanes
)

// A round holds what the three inner loops of a climb need:
//
//  1. follow adds the offset of each item to each of its uses.
//  2. split separates the results that are in rules from the hits.
//  3. lookUp finds where the uses of those rules are stored.
//
// Each loop has a portable form here, and vector forms where the processor has
// them. The loops are separate so that each is short, and its loads, which often
// miss the cache, depend neither on each other nor on a branch.
type round struct {
	uses       *uses
	total      uint64 // the number of uses
	symbols    uint64
	targetBits uint64
	targetMask uint64
	vector     vectorRound

	// reached has the occurrences that the uses lead to, laid out as items.
	reached [roundRoom]uint64
}

// A useRange is a range of uses in one word: the first in the low 32 bits, and the one
// after the last in the high 32. The vector loops rely on its having a use, and
// only uses that exist.
type useRange uint64

func rangeOf(from, to uint64) useRange  { return useRange(from | to<<32) }
func (s useRange) ends() (from, to int) { return int(uint32(s)), int(s >> 32) }

func (r *round) prepare(u *uses) {
	r.uses, r.symbols = u, uint64(u.starts.Len()-1)
	r.total = min(uint64(u.records.Len()-spareUses), math.MaxUint32)
	r.targetBits, r.targetMask = uint64(u.targetBits), u.targetMask()
	r.vector.prepare(u)
}

// followPortable fills r.reached with what the uses of items lead to, from the last
// item down, until the round is full. It returns how many items still have uses to
// follow, which are then in their ranges, and how many results there are.
func (r *round) followPortable(items []uint64, ranges []useRange) (left, reached int) {
	records := &r.uses.records
	for left = len(items); left > 0; left-- {
		use, to := ranges[left-1].ends()
		offset := items[left-1] &^ r.targetMask
		for end := min(to, use+roundUses-reached); use < end; use++ {
			r.reached[reached] = records.Get(use) + offset
			reached++
		}
		if use < to {
			ranges[left-1] = rangeOf(uint64(use), uint64(to))
			break
		}
	}
	return left, reached
}

// splitPortable copies the occurrences of reached that are in rules to items,
// and turns the others into hits. It returns the number of the former.
func splitPortable(r *round, reached, items []uint64, hits []stages.Hit) (inRules int) {
	for i, item := range reached {
		// A branch here would often be mispredicted. So each occurrence is written
		// to both lists, and only the right one grows. The number of the document
		// is negative if the target is a rule.
		document := int(item&r.targetMask - r.symbols)
		items[inRules] = item
		hits[i-inRules] = stages.Hit{Document: document, Offset: int64(item >> (r.targetBits & 63))}
		inRules += int(uint(document) >> 63)
	}
	return inRules
}

// targetUses is the fewest uses of a rule that a climb reaches. Through a rule with one
// use, a climb in a damaged index could go round for ever.
const targetUses = 2

// lookUpPortable sets the range of each item to all the uses of its symbol. It fails
// if a range has fewer than the least number, or uses that do not exist.
func (r *round) lookUpPortable(items []uint64, ranges []useRange, least uint64) (ok bool) {
	for i, item := range items {
		symbol := int(item & r.targetMask)
		from, to := r.uses.starts.Get(symbol), r.uses.starts.Get(symbol+1)
		if to > r.total || from > to || to-from < least {
			return false
		}
		ranges[i] = rangeOf(from, to)
	}
	return true
}
