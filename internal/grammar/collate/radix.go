package collate

import "math/bits"

// radixSort sorts items as 128-bit numbers, in place, most significant digit
// first (American flag sort). Each digit starts at the first bit in which the
// items differ, so shared prefixes cost nothing, and there are at most 16 levels.
func radixSort(items []item) {
	if len(items) <= 40 {
		insertionSort(items)
		return
	}
	// varies has the bits in which any two items differ. The digit is taken from
	// the tails only if all keys are equal.
	var varies item
	for _, it := range items {
		varies.key |= it.key ^ items[0].key
		varies.tail |= it.tail ^ items[0].tail
	}
	if varies.key != 0 {
		varies.tail = 0
	}
	shift := uint(max(0, bits.Len64(varies.key|varies.tail)-8)) & 63
	digit := func(it item) uint8 { return uint8((it.key&varies.key | it.tail&varies.tail) >> shift) }

	// The items of digit d belong before ends[d], and next[d] is the first place
	// there that is not yet filled.
	var next, ends [256]uint32
	for _, it := range items {
		ends[digit(it)]++
	}
	var total uint32
	for d, size := range ends {
		next[d], ends[d] = total, total+size
		total += size
	}
	// Each item is swapped straight to its place. The one that it displaces waits
	// for the next sweep, so that no load depends on the one before it.
	for misplaced := true; misplaced; {
		misplaced = false
		for d := range ends {
			for i, end := next[d], ends[d]; i < end; i++ {
				home := &next[digit(items[i])]
				items[i], items[*home] = items[*home], items[i]
				*home++
			}
			misplaced = misplaced || next[d] < ends[d]
		}
	}
	var from uint32
	for _, end := range ends {
		if end-from > 1 {
			radixSort(items[from:end])
		}
		from = end
	}
}

func insertionSort(items []item) {
	for i := 1; i < len(items); i++ {
		it, j := items[i], i
		for ; j > 0 && (items[j-1].key > it.key || items[j-1].key == it.key && items[j-1].tail > it.tail); j-- {
			items[j] = items[j-1]
		}
		items[j] = it
	}
}
