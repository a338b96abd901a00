package layout

// lines counts the line feeds in expansions.
type lines struct {
	of    []int64 // for each symbol
	marks []int64 // for every markStep-th position: those of its rule before it
}

func (d *Decoded) countLines() *lines {
	l := &lines{make([]int64, len(d.symbols)), make([]int64, len(d.marks))}
	lineFeed, ok := d.Terminal('\n')
	if !ok {
		return l
	}
	l.of[lineFeed] = 1
	position := uint32(0)
	for symbol, end := range d.g.Ends {
		for ; position < end; position++ {
			if position%markStep == 0 {
				l.marks[position/markStep] = l.of[symbol]
			}
			l.of[symbol] += l.of[d.g.RHS[position]]
		}
	}
	return l
}

// Newlines counts the line feeds of a document before offset, which may be its
// length.
func (d *Decoded) Newlines(document int, offset int64) (int64, error) {
	l, symbol := d.lines(), d.Root(document)
	var total int64
	for offset > 0 {
		if offset == d.symbols[symbol].length {
			return total + l.of[symbol], nil
		}
		position, within := d.child(symbol, offset)
		from, mark := marked(l.marks, d.g.RuleStart(symbol), position)
		total += mark
		for _, before := range d.g.RHS[from:position] {
			total += l.of[before]
		}
		symbol, offset = d.g.RHS[position], within
	}
	return total, nil
}
