package chunk

import "slices"

// pageSize is the number of elements in a page, and more than any string has.
const pageSize = 1 << 17

// A table numbers distinct strings, none of them empty, in order of first sight.
type table[E byte | uint32] struct {
	// pages hold the strings end to end, and none spans two. One growing array
	// would be copied again and again, and take twice the memory meanwhile.
	pages [][]E
	ends  []uint32 // where each ends, counting all pages as full
	size  int
	// slots is an open-addressed index: 32 bits of hash, then number plus one.
	slots []uint64
}

// Len returns the number of strings.
func (t *table[E]) Len() int { return len(t.ends) }

// Size returns the total length of the strings.
func (t *table[E]) Size() int { return t.size }

// At returns a string by its number.
func (t *table[E]) At(number uint32) []E {
	end := t.ends[number]
	page := (end - 1) / pageSize
	first := page * pageSize
	start := first
	if number > 0 {
		start = max(first, t.ends[number-1])
	}
	return t.pages[page][start-first : end-first]
}

func (t *table[E]) store(s []E) {
	last := len(t.pages) - 1
	if last < 0 || len(t.pages[last])+len(s) > pageSize {
		t.pages = append(t.pages, make([]E, 0, pageSize))
		last++
	}
	t.pages[last] = append(t.pages[last], s...)
	t.ends = append(roomFor(t.ends, 1), uint32(last*pageSize+len(t.pages[last])))
	t.size += len(s)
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
		if slot := t.slots[i]; slot>>32 == hash && equal(t.At(uint32(slot)-1), s) {
			return uint32(slot) - 1
		}
	}
	t.store(s)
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
