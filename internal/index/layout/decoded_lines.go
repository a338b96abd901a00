package layout

import (
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// lines counts the line feeds in expansions.
type lines struct {
	of    []int64 // for each symbol
	marks []int64 // for every markStep-th position: those of its rule before it
}

func (d *Decoded) countLines() *lines {
	l := &lines{huge.Around[int64](len(d.symbols)), make([]int64, len(d.marks))}
	lineFeed, ok := d.Terminal('\n')
	if !ok {
		return l
	}
	l.of[lineFeed] = 1
	symbol, sum, rhs := len(d.g.Alphabet), int64(0), d.g.RHS[:d.g.RuleStart(d.eager)]
	for from := 0; from < len(rhs); from += markStep { // as in measure
		simd.PrefetchAhead(l.of, rhs, from)
		l.marks[from/markStep] = sum
		lasts, of := d.lasts[from/64]>>(from%64), l.of
		for _, child := range rhs[from:min(from+markStep, len(rhs))] {
			sum += of[child]
			of[symbol] = sum
			symbol, sum, lasts = symbol+int(lasts&1), sum&int64(lasts&1-1), lasts>>1
		}
	}
	for i, whole := range d.deferred.Rules {
		l.of[int(d.eager)+i] = whole.Lines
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
		if symbol >= d.eager {
			d.blockOf(position).countLines()
		}
		from, mark := d.marked(l.marks, symbol, position)
		total += mark
		for _, before := range d.g.RHS[from:position] {
			total += l.of[before]
		}
		symbol, offset = d.g.RHS[position], within
	}
	return total, nil
}
