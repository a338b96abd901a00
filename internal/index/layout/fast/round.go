package fast

const (
	// roundUses is the most uses that a round follows.
	roundUses = 512
	// roundItems is the most items that it starts from; most have 2 or 3 uses.
	roundItems = roundUses / 4
	// fewUses is the most uses of an item that expand takes.
	fewUses = 64
	// lanes is the number of words in a vector, and the slack of each buffer.
	lanes = 4
)

// A round holds the three inner loops of a climb, and their buffers. Each loop
// has a portable form here, and a vector form where the processor has one.
//
// The loops are separate so that each is short, and its loads, which often miss
// the cache, depend neither on each other nor on a branch.
type round struct {
	uses       *uses
	symbols    uint64
	targetBits uint64
	targetMask uint64
	vector     vectorRound

	spans   [roundItems + lanes]uint64 // for each item: its first use, and above bit 32 the one after its last
	reached [roundUses + lanes]uint64  // the items that its uses lead to
	hits    [roundUses + lanes]Hit
}

func (r *round) prepare(u *uses) {
	r.uses, r.symbols = u, uint64(u.starts.Len()-1)
	r.targetBits, r.targetMask = uint64(u.targetBits), u.targetMask()
	r.vector.prepare(u)
}

// lookUpPortable fills r.spans for items, whose targets are all rules.
func (r *round) lookUpPortable(items []uint64, spans []uint64) {
	starts, mask := &r.uses.starts, r.targetMask
	for i, item := range items {
		spans[i] = starts.Get(int(item&mask)) | starts.Get(int(item&mask)+1)<<32
	}
}

// expandPortable appends to r.reached[:n] the uses of items, from the last
// one down. It stops at an item that has fewer than 2 or more than fewUses, or
// when that many might not fit, and returns the items left and the new n.
func (r *round) expandPortable(items []uint64, n int) (left, reached int) {
	records := &r.uses.records
	for left = len(items); left > 0 && n <= roundUses-fewUses; left-- {
		from, to := int(uint32(r.spans[left-1])), int(r.spans[left-1]>>32)
		if uint(to-from-2) > fewUses-2 || to > records.Len()-spareUses {
			break
		}
		offset := items[left-1] &^ r.targetMask
		for ; from < to; from, n = from+1, n+1 {
			r.reached[n] = records.Get(from) + offset
		}
	}
	return left, n
}

// splitPortable copies the items of reached that are in rules to rules, and
// the others to hits, and returns the number of the former. It writes each to
// both and advances one, so as not to branch.
func (r *round) splitPortable(reached, rules []uint64, hits []Hit) (n int) {
	for i, item := range reached {
		document := int(item&r.targetMask - r.symbols)
		rules[n], hits[i-n] = item, Hit{document, int64(item >> (r.targetBits & 63))}
		n += int(uint(document) >> 63)
	}
	return n
}
