package structures

// A placer is the part of a built-in layout that says where a primary
// occurrence starts.
type placer interface {
	// Terminal returns the symbol of a byte, if the byte occurs.
	Terminal(b byte) (symbol uint32, ok bool)
	// Primary returns the place that lies left bytes before a column.
	Primary(column uint32, left int) (symbol uint32, offset int64)
}

// appendPlaces implements [Climber.Places].
func appendPlaces(dst []Place, p *Primaries, layout placer) []Place {
	if len(p.Pattern) == 1 {
		if symbol, ok := layout.Terminal(p.Pattern[0]); ok {
			dst = append(dst, Place{symbol, 0})
		}
		return dst
	}
	from := 0
	for i, cut := range p.Cuts {
		for _, column := range p.Columns[from:p.Ends[i]] {
			symbol, offset := layout.Primary(column, cut.Left)
			dst = append(dst, Place{symbol, offset})
		}
		from = p.Ends[i]
	}
	return dst
}
