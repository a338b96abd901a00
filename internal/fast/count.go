package fast

// Count returns how often the rules that hold the given columns occur.
func (f *Finder) Count(columns []uint32) int64 {
	var total int64
	for _, column := range columns {
		total += f.Weight(f.sides.owner(int(f.sides.positions.Get(int(column)))))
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

// Owner returns the symbol whose rule holds a column.
func (f *Finder) Owner(column uint32) int {
	return f.sides.owner(int(f.sides.positions.Get(int(column))))
}
