package chunk

import "slices"

// A table numbers distinct strings in order of first sight.
type table[E byte | uint32] struct {
	data []E      // the strings, end to end
	ends []uint32 // where each ends
	// slots is an open-addressed index: 32 bits of hash, then number plus one.
	slots []uint64
}

func (t *table[E]) at(number uint32) []E {
	if number == 0 {
		return t.data[:t.ends[0]]
	}
	return t.data[t.ends[number-1]:t.ends[number]]
}

// intern returns the number of s. The hash only says where to look.
func (t *table[E]) intern(s []E, hash uint64, equal func(a, b []E) bool) uint32 {
	if 2*len(t.ends) >= len(t.slots) {
		t.grow()
	}
	hash >>= 32
	mask := uint64(len(t.slots) - 1)
	i := hash & mask
	for ; t.slots[i] != 0; i = (i + 1) & mask {
		if slot := t.slots[i]; slot>>32 == hash && equal(t.at(uint32(slot)-1), s) {
			return uint32(slot) - 1
		}
	}
	t.data = append(roomFor(t.data, len(s)), s...)
	t.ends = append(t.ends, uint32(len(t.data)))
	t.slots[i] = hash<<32 | uint64(len(t.ends))
	return uint32(len(t.ends) - 1)
}

func (t *table[E]) grow() {
	old := t.slots
	t.slots = make([]uint64, max(64, 2*len(old)))
	mask := uint64(len(t.slots) - 1)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		i := slot >> 32 & mask
		for t.slots[i] != 0 {
			i = (i + 1) & mask
		}
		t.slots[i] = slot
	}
}

// roomFor doubles s if it cannot take n more elements. Append grows large
// slices by a quarter, which leaves four times their size in garbage.
func roomFor[E any](s []E, n int) []E {
	if cap(s)-len(s) >= n {
		return s
	}
	return slices.Grow(s, len(s)+n)
}
