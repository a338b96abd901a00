package fast

import "github.com/gidx-pipe/gidx/internal/index/layout"

const (
	// roundUses is the most uses that a round follows.
	roundUses = 512
	// roundItems is the most items that a round starts from. Most items have
	// two or three uses.
	roundItems = roundUses / 4
	// fewUses is the most uses that the inner loop, follow, takes of one item.
	fewUses = 64
	// lanes is the number of words in a vector. Each buffer has room for that
	// many more, since a vector is always stored whole.
	lanes = 4
)

// A round holds the buffers of the three inner loops of a climb:
//
//  1. lookUp finds where the uses of each item's symbol are stored.
//  2. follow adds each item's offset to each of those uses.
//  3. split separates the results that are in rules from the hits.
//
// Each loop has a portable form here, and a vector form where the processor has
// one. The loops are separate so that each is short, and its loads, which often
// miss the cache, depend neither on each other nor on a branch.
type round struct {
	uses       *uses
	symbols    uint64
	targetBits uint64
	targetMask uint64
	vector     vectorRound

	// spans has, for each item, its first use in the low 32 bits, and the use
	// after its last in the high 32.
	spans [roundItems + lanes]uint64
	// reached has the occurrences that the uses lead to, laid out as items.
	reached [roundUses + lanes]uint64
}

func (r *round) prepare(u *uses) {
	r.uses, r.symbols = u, uint64(u.starts.Len()-1)
	r.targetBits, r.targetMask = uint64(u.targetBits), u.targetMask()
	r.vector.prepare(u)
}

// lookUpPortable fills spans for items.
func (r *round) lookUpPortable(items []uint64, spans []uint64) {
	starts, mask := &r.uses.starts, r.targetMask
	for i, item := range items {
		symbol := int(item & mask)
		spans[i] = starts.Get(symbol) | starts.Get(symbol+1)<<32
	}
}

// prefetchUses prefetches the first use of each of n items whose spans are known.
func (r *round) prefetchUses(n int) {
	var firsts [roundItems]uint32
	for i, span := range r.spans[:n] {
		firsts[i] = uint32(span)
	}
	r.uses.records.Prefetch(firsts[:n], 0)
}

// followPortable appends to r.reached[:n] what the uses of items lead to, from
// the last item down. It stops at an item with fewer than 2 uses or more than
// fewUses, or when that many might not fit. It returns how many items are left,
// and the new n.
func (r *round) followPortable(items []uint64, n int) (left, reached int) {
	records := &r.uses.records
	for left = len(items); left > 0 && n <= roundUses-fewUses; left-- {
		from, to := int(uint32(r.spans[left-1])), int(r.spans[left-1]>>32)
		// One unsigned comparison tests both limits on the number of uses.
		if uint(to-from-2) > fewUses-2 || to > records.Len()-spareUses {
			break
		}
		offset := items[left-1] &^ r.targetMask
		for use := from; use < to; use++ {
			r.reached[n] = records.Get(use) + offset
			n++
		}
	}
	return left, n
}

// splitPortable copies the occurrences of reached that are in rules to items,
// and turns the others into hits. It returns the number of the former.
func splitPortable[H layout.Hit](r *round, reached, items []uint64, hits []H) (inRules int) {
	for i, item := range reached {
		// A branch here would often be mispredicted. So each occurrence is written
		// to both lists, and only the right one grows. The number of the document
		// is negative if the target is a rule.
		document := int(item&r.targetMask - r.symbols)
		items[inRules] = item
		hits[i-inRules] = H{document, int64(item >> (r.targetBits & 63))}
		inRules += int(uint(document) >> 63)
	}
	return inRules
}
