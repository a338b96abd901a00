// Package scan is the `scan` grid: it answers a rectangle by scanning short
// runs of bytes, along whichever side is cheaper.
//
// Rows are grouped into bands of at most 128 rows and bandPoints points; a row
// with more points has a band to itself. Each point is stored twice. By column
// there is only its band, the top bits of it in a byte. By band, in order of
// columns, there is its row within the band and the low bits of its column; a
// directory of cells, each the crossing of a band and a strip of columns,
// supplies the high bits.
//
// Only the first and the last band of a rectangle can be cut by its rows, and
// each costs a scan of at most bandPoints bytes. The bands between them cost
// the lesser of one byte scanned per column and one look-up per band, and so no
// rectangle scans the grid. Running totals of the weights let a count skip all
// but the ends of a band's points. All this takes about 2 lg(bands) + 16 bits
// per point.
package scan

import (
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	bandRows   = 128
	bandPoints = 1024
	// cellPoints is about the least that a cell holds on average.
	cellPoints = 8
	// hintStep is the distance between the rows whose band is stored.
	hintStep = 64
	// totalStep is the distance between the entries that have a running total.
	totalStep = 16
	// bandCost is how many columns can be scanned in the time of one look-up
	// in a band.
	bandCost = 64
)

// A Grid is an open grid. It is safe for concurrent use.
type Grid struct {
	stripBits uint
	strips    int
	highBands []byte       // for each column, and spareBytes more: its band, less the low bits
	lowBands  packed.Array // for each column: those low bits
	firstRows packed.Array // for each band, and one more
	hints     packed.Array // for every hintStep-th row: its band
	cells     packed.Array // for each band and strip, and one more: its first entry
	lowRows   []byte       // for each entry, and spareBytes more: its row within the band
	lowCols   packed.Array // for each entry: its column within the strip
	totals    packed.Array // for every totalStep-th entry: the weights before it in its band
}

// Open reads what Build wrote, in place.
func Open(section []byte) (*Grid, error) {
	in := wire.NewReader("grid", section)
	g := &Grid{stripBits: uint(in.Int(32))}
	g.highBands = in.Bytes()
	g.lowBands, g.firstRows, g.hints, g.cells = packed.Read(in), packed.Read(in), packed.Read(in), packed.Read(in)
	g.lowRows = in.Bytes()
	g.lowCols, g.totals = packed.Read(in), packed.Read(in)
	points := g.lowBands.Len()
	g.strips = points>>g.stripBits + 1
	if len(g.highBands) != points+spareBytes || len(g.lowRows) != points+spareBytes || g.lowCols.Len() != points || g.cells.Len() != (g.firstRows.Len()-1)*g.strips+1 ||
		g.firstRows.Len() > 1 && g.firstRows.Width() == 0 {
		in.Failf("its arrays disagree about a grid of %d points", points)
	}
	return g, in.Close()
}

// A query is a rectangle's columns, and the answer so far.
type query struct {
	*Grid
	start, end int
	found      []uint32
	sum        *int64
}

// Search appends to found the columns of the points in a rectangle. If sum is
// not nil, it may add the weights of points to it instead.
func (g *Grid) Search(found []uint32, sum *int64, rowStart, rowEnd, columnStart, columnEnd int) []uint32 {
	if rowStart >= rowEnd || columnStart >= columnEnd {
		return found
	}
	q := query{g, columnStart, columnEnd, found, sum}
	first, last := g.band(rowStart), g.band(rowEnd-1)
	lo, hi := rowStart-int(g.firstRows.Get(first)), rowEnd-int(g.firstRows.Get(last))
	cutFirst, cutLast := lo > 0, int(g.firstRows.Get(last+1)) > rowEnd
	if first == last && (cutFirst || cutLast) {
		q.scanBand(first, lo, hi)
		return q.found
	}
	from, to := first, last+1 // the bands that are whole
	if cutFirst {
		from++
	}
	if cutLast {
		to--
	}
	if (to-from+1)*bandCost > columnEnd-columnStart {
		cutFirst, cutLast = q.scanColumns(first, last, from, to)
	} else {
		for band := from; band < to; band++ {
			q.takeBand(band)
		}
	}
	if cutFirst {
		q.scanBand(first, lo, bandRows)
	}
	if cutLast {
		q.scanBand(last, 0, hi)
	}
	return q.found
}

func (g *Grid) band(row int) int {
	band := int(g.hints.Get(row / hintStep))
	for int(g.firstRows.Get(band+1)) <= row {
		band++
	}
	return band
}

// entry returns the first entry of a band whose column is at least the given.
func (g *Grid) entry(band, column int) int {
	cell, low := band*g.strips+column>>(g.stripBits&63), uint64(column)&(1<<(g.stripBits&63)-1)
	return g.lowCols.Search(int(g.cells.Get(cell)), int(g.cells.Get(cell+1)), low)
}

// room returns space for n more columns after those found.
func (q *query) room(n int) []uint32 {
	_ = q.lowRows[n] // a damaged directory fails here, before it can allocate
	q.found = slices.Grow(q.found, n)
	return q.found[len(q.found) : len(q.found)+n]
}

// keep turns ascending entries of a band, which stand at the start of the room,
// into columns, and takes those that are the query's. It is given the band's
// cell in the query's first strip.
func (q *query) keep(entries []uint32, cell int) {
	strip := uint32(uint64(1) << (q.stripBits & 63))
	start, width := uint32(q.start), uint64(q.end-q.start)
	next, high, n := uint32(q.cells.Get(cell+1)), start&-strip, 0
	for _, entry := range entries {
		for entry >= next {
			cell++
			next, high = uint32(q.cells.Get(cell+1)), high+strip
		}
		column := high | uint32(q.lowCols.Get(int(entry)))
		entries[n] = column
		_, inside := bits.Sub64(uint64(column-start), width, 0)
		n += int(inside)
	}
	q.found = q.found[:len(q.found)+n]
}

// takeBand takes all points of a band in the query's columns.
func (q *query) takeBand(band int) {
	from, to := q.entry(band, q.start), q.entry(band, q.end)
	if from >= to {
		return
	}
	skipFrom, skipTo := to, to
	if lo, hi := (from+totalStep-1)/totalStep, (to-1)/totalStep; q.sum != nil && lo < hi {
		*q.sum += int64(q.totals.Get(hi) - q.totals.Get(lo))
		skipFrom, skipTo = lo*totalStep, hi*totalStep
	}
	entries := q.room(skipFrom - from + to - skipTo)[:0]
	for ; from < skipFrom; from++ {
		entries = append(entries, uint32(from))
	}
	for ; skipTo < to; skipTo++ {
		entries = append(entries, uint32(skipTo))
	}
	q.keep(entries, band*q.strips+q.start>>(q.stripBits&63))
}

// scanBand takes those whose row within the band is in [lo, hi). It goes
// through whole cells, which spares two searches.
func (q *query) scanBand(band, lo, hi int) {
	cell := band*q.strips + q.start>>(q.stripBits&63)
	from, to := int(q.cells.Get(cell)), int(q.cells.Get(band*q.strips+(q.end-1)>>(q.stripBits&63)+1))
	entries := q.room(to - from)
	q.keep(entries[:between(entries, q.lowRows, from, to, byte(lo), byte(hi-1))], cell)
}

// scanColumns takes the points of the query's columns that lie in the bands
// [from, to). It reports whether it met others in the bands first and last, which
// otherwise need no scan.
func (q *query) scanColumns(first, last, from, to int) (inFirst, inLast bool) {
	shift, columns, n := q.lowBands.Width()&63, q.room(q.end-q.start), 0
	for _, column := range columns[:between(columns, q.highBands, q.start, q.end, byte(first>>shift), byte(last>>shift))] {
		band := int(q.highBands[column])<<shift | int(q.lowBands.Get(int(column)))
		columns[n] = column
		if uint(band-from) < uint(to-from) {
			n++
		}
		if band == first {
			inFirst = true
		}
		if band == last {
			inLast = true
		}
	}
	q.found = q.found[:len(q.found)+n]
	return inFirst && first < from, inLast && last >= to
}
