package fast

import (
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// lines counts the line feeds in expansions.
type lines struct {
	of    packed.Array // for each symbol
	marks packed.Array // for every markStep-th position: those of its rule before it
}

func (l *lines) write(w *wire.Writer) {
	l.of.Write(w)
	l.marks.Write(w)
}

func (l *lines) read(in *wire.Reader) { l.of, l.marks = packed.Read(in), packed.Read(in) }

// Newlines counts the line feeds of a document before offset.
func (x *Index) Newlines(document int, offset int64) (int64, error) {
	if offset == 0 {
		return 0, nil
	}
	l, err := x.lines()
	if err != nil {
		return 0, err
	}
	r := &x.rules
	symbol, within := r.root(document), uint64(offset)
	if within == r.length(symbol) {
		return int64(l.of.Get(symbol)), nil
	}
	// Descend to the offset, and add up the line feeds of the symbols that each
	// rule has before the way down.
	var total uint64
	for depth := 0; within > 0; depth++ {
		if depth > r.height {
			return 0, errTooTall
		}
		start := r.start(symbol)
		var position int
		position, symbol, within = r.child(start, r.start(symbol+1), within)
		from, mark := lastMark(&l.marks, start, position)
		total += mark
		for ; from < position; from++ {
			total += l.of.Get(int(r.rhs.Get(from)))
		}
	}
	return int64(total), nil
}
