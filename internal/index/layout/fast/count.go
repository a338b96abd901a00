package fast

// countBatch is how many columns Count takes through each step at a time.
const countBatch = 64

// Count returns how often the rules that hold the given columns occur. Each
// column takes a chain of loads; in short loops those of many columns overlap.
func (f *Finder) Count(columns []uint32) int64 {
	var (
		s     = f.sides
		total int64
		room  [countBatch]uint32
	)
	for len(columns) > 0 {
		part := room[:min(len(room), len(columns))]
		for i := range part {
			part[i] = uint32(s.positions.Get(int(columns[i])))
		}
		for i, position := range part {
			part[i] = uint32(s.owner(int(position)))
		}
		for _, symbol := range part {
			total += int64(s.weights.Get(int(s.weightOf.Get(int(symbol)))))
		}
		columns = columns[len(part):]
	}
	return total
}

// Terminal returns the symbol of a byte, if it occurs.
func (f *Finder) Terminal(b byte) (symbol int, ok bool) {
	if f.sides.codes[b] == 0 {
		return 0, false
	}
	f.backward.reset([]byte{b})
	rows := f.search(&f.backward, 0)
	return rows.Start, !rows.empty()
}

// Weight returns how often a symbol occurs in the text.
func (f *Finder) Weight(symbol int) int64 {
	return int64(f.sides.weights.Get(int(f.sides.weightOf.Get(symbol))))
}
