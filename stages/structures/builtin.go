package structures

// This file has what fast.go and compact.go share in turning the results of the
// layouts' own packages into the types of this one.

import "github.com/gidx-pipe/gidx/internal/index/layout"

// A sectionList collects the sections of a layout.
type sectionList []Section

func (l *sectionList) add(name string, data []byte) { *l = append(*l, Section{Name: name, Data: data}) }

func cutOf(left int, rows, columns layout.Range) Cut {
	return Cut{left, Rectangle{uint32(rows.Start), uint32(rows.End), uint32(columns.Start), uint32(columns.End)}}
}

// A placer is the part of a layout that says where a primary occurrence starts.
type placer interface {
	// Terminal returns the symbol of a byte, if the byte occurs.
	Terminal(b byte) (symbol uint32, ok bool)
	// Primary returns the place that lies left bytes before a column.
	Primary(column uint32, left int) (symbol uint32, offset int64)
	// Occurrences is [Climber.Occurrences].
	Occurrences(symbol uint32) int64
}

// countByte returns how often b occurs in the text.
func countByte(b byte, in placer) int64 {
	if symbol, ok := in.Terminal(b); ok {
		return in.Occurrences(symbol)
	}
	return 0
}

// appendPlaces implements [Climber.Places].
func appendPlaces(dst []Place, p *Primaries, in placer) []Place {
	if len(p.Pattern) == 1 {
		if symbol, ok := in.Terminal(p.Pattern[0]); ok {
			dst = append(dst, Place{symbol, 0})
		}
		return dst
	}
	from := 0
	for i, cut := range p.Cuts {
		for _, column := range p.Columns[from:p.Ends[i]] {
			symbol, offset := in.Primary(column, cut.Left)
			dst = append(dst, Place{symbol, offset})
		}
		from = p.Ends[i]
	}
	return dst
}
