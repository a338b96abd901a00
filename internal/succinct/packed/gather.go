package packed

// Reading many elements in one call is several times as fast as reading each. The
// loop is short, so that many cache misses overlap, and some processors have an
// instruction for it.

// Gather sets dst[i] to element indexes[i]. The two slices may be the same. It
// panics if an index is out of range, or if dst is the shorter.
func (a *Array) Gather(dst, indexes []uint64) {
	gather(&field{a.data, uint64(a.n), uint64(a.width), 0, a.mask}, dst[:len(indexes)], indexes)
}

// Gather is [Array.Gather] for one field of the records.
func (t *Table) Gather(dst, indexes []uint64, number int) {
	gather(&field{t.data, uint64(t.n), uint64(t.stride), uint64(t.starts[number]), t.masks[number]}, dst[:len(indexes)], indexes)
}

// A field is n integers in a bit string, of which number i starts at bit
// start + i × stride.
type field struct {
	data                   []byte
	n, stride, start, mask uint64
}

func gatherPortable(f *field, dst, indexes []uint64) {
	data, n, stride, start, mask := f.data, f.n, f.stride, f.start, f.mask
	for i, index := range indexes {
		if index >= n {
			panic(errRange)
		}
		bit := start + index*stride
		dst[i] = load(data, uint(bit>>3)) >> (bit & 7) & mask
	}
}
