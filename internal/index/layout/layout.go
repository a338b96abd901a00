// Package layout holds what the built-in layouts, in the folders below it, have
// in common.
package layout

import "github.com/gidx-pipe/gidx/stages"

// A Range of rows or columns counts from 0 and is half-open.
type Range struct{ Start, End int }

// Empty reports whether r holds nothing.
func (r Range) Empty() bool { return r.Start >= r.End }

// CutOf returns the cut whose left part has left bytes, with its rectangle.
func CutOf(left int, rows, columns Range) stages.Cut {
	return stages.Cut{Left: left, Rectangle: stages.Rectangle{
		RowStart: uint32(rows.Start), RowEnd: uint32(rows.End),
		ColumnStart: uint32(columns.Start), ColumnEnd: uint32(columns.End),
	}}
}

// A Placer is the part of a layout that says where a primary occurrence starts.
type Placer interface {
	// Terminal returns the symbol of a byte, if the byte occurs.
	Terminal(b byte) (symbol uint32, ok bool)
	// Primary returns the place that lies left bytes before a column.
	Primary(column uint32, left int) (symbol uint32, offset int64)
	// Occurrences is [stages.Climber.Occurrences].
	Occurrences(symbol uint32) int64
}

// CountByte returns how often b occurs in the text.
func CountByte(b byte, in Placer) int64 {
	if symbol, ok := in.Terminal(b); ok {
		return in.Occurrences(symbol)
	}
	return 0
}

// AppendPlaces implements [stages.Climber.Places].
func AppendPlaces(dst []stages.Place, p *stages.Primaries, in Placer) []stages.Place {
	if len(p.Pattern) == 1 {
		if symbol, ok := in.Terminal(p.Pattern[0]); ok {
			dst = append(dst, stages.Place{Symbol: symbol})
		}
		return dst
	}
	from := 0
	for i, cut := range p.Cuts {
		for _, column := range p.Columns[from:p.Ends[i]] {
			symbol, offset := in.Primary(column, cut.Left)
			dst = append(dst, stages.Place{Symbol: symbol, Offset: offset})
		}
		from = p.Ends[i]
	}
	return dst
}
