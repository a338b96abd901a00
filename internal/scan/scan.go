// Package scan is the `scan` grid: it answers a rectangle by scanning short
// runs of bytes, along whichever side is cheaper.
//
// Rows are grouped into bands of at most 128 rows and bandPoints points; a row
// with more points has a band to itself. Each point is stored twice. By column
// there is only its band. By band, in order of columns, there is its row
// within the band and the low bits of its column; a directory of cells, each
// the crossing of a band and a strip of columns, supplies the high bits.
//
// Only the first and the last band of a rectangle can be cut by its rows, and
// each costs a scan of at most bandPoints bytes. The bands between them cost
// the lesser of one step per column and one look-up per band, and so no
// rectangle scans the grid. Running totals of the weights let a count skip all
// but the ends of a band's points. All this takes about 2 lg(bands) + 16 bits
// per point.
package scan

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/packed"
	"github.com/gidx-pipe/gidx/internal/wire"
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
	bandCost = 24
)

// A Grid is an open grid. It is safe for concurrent use.
type Grid struct {
	stripBits uint
	strips    int
	bandOf    packed.Array // for each column
	firstRows packed.Array // for each band, and one more
	hints     packed.Array // for every hintStep-th row: its band
	cells     packed.Array // for each band and strip, and one more: its first entry
	lowRows   []byte       // for each entry, and 8 more: its row within the band
	lowCols   packed.Array // for each entry: its column within the strip
	totals    packed.Array // for every totalStep-th entry: the weights before it in its band
}

// Open reads what Build wrote, in place.
func Open(section []byte) (*Grid, error) {
	in := wire.NewReader("grid", section)
	g := &Grid{stripBits: uint(in.Int(32))}
	g.bandOf, g.firstRows, g.hints, g.cells = packed.Read(in), packed.Read(in), packed.Read(in), packed.Read(in)
	g.lowRows = in.Bytes()
	g.lowCols, g.totals = packed.Read(in), packed.Read(in)
	points := g.bandOf.Len()
	g.strips = points>>g.stripBits + 1
	if len(g.lowRows) != points+8 || g.lowCols.Len() != points || g.cells.Len() != (g.firstRows.Len()-1)*g.strips+1 ||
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
	if base := int(g.firstRows.Get(first)); base < rowStart {
		q.scanBand(first, rowStart-base, min(rowEnd-base, bandRows))
		first++
	}
	if first <= last && int(g.firstRows.Get(last+1)) > rowEnd {
		q.scanBand(last, 0, rowEnd-int(g.firstRows.Get(last)))
		last--
	}
	if (last-first+1)*bandCost > columnEnd-columnStart {
		q.scanColumns(first, last)
		return q.found
	}
	for band := first; band <= last; band++ {
		q.takeBand(band)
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

// A cursor gives the columns of ascending entries of one band.
type cursor struct {
	cell, next int // the cell, and where the one after it starts
	high       uint32
}

func (q *query) cursor(band int) cursor {
	strip := q.start >> (q.stripBits & 63)
	cell := band*q.strips + strip
	return cursor{cell, int(q.cells.Get(cell + 1)), uint32(strip) << (q.stripBits & 63)}
}

// add takes an entry if it is in the query's columns.
func (q *query) add(c *cursor, entry int) {
	for entry >= c.next {
		c.cell++
		c.next, c.high = int(q.cells.Get(c.cell+1)), c.high+1<<(q.stripBits&63)
	}
	if column := c.high | uint32(q.lowCols.Get(entry)); column-uint32(q.start) < uint32(q.end-q.start) {
		q.found = append(q.found, column)
	}
}

// takeBand takes all points of a band in the query's columns.
func (q *query) takeBand(band int) {
	from, to := q.entry(band, q.start), q.entry(band, q.end)
	c := q.cursor(band)
	if lo, hi := (from+totalStep-1)/totalStep, (to-1)/totalStep; q.sum != nil && lo < hi {
		*q.sum += int64(q.totals.Get(hi) - q.totals.Get(lo))
		for ; from < lo*totalStep; from++ {
			q.add(&c, from)
		}
		from = hi * totalStep
	}
	for ; from < to; from++ {
		q.add(&c, from)
	}
}

// scanBand takes those whose row within the band is in [lo, hi). It goes
// through whole cells, which spares two searches, and tests eight rows at a
// time: adding 128-lo must set a byte's top bit, and adding 128-hi must not.
func (q *query) scanBand(band, lo, hi int) {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	c := q.cursor(band)
	from, to := int(q.cells.Get(c.cell)), int(q.cells.Get(band*q.strips+(q.end-1)>>(q.stripBits&63)+1))
	least, beyond := uint64(bandRows-lo)*ones, uint64(bandRows-hi)*ones
	for ; from < to; from += 8 {
		rows := binary.LittleEndian.Uint64(q.lowRows[from : from+8])
		for inside := (rows + least) &^ (rows + beyond) & highs; inside != 0; inside &= inside - 1 {
			if entry := from + bits.TrailingZeros64(inside)/8; entry < to {
				q.add(&c, entry)
			}
		}
	}
}

// scanColumns takes the points of the query's columns that lie in the bands
// from first to last.
func (q *query) scanColumns(first, last int) {
	n := len(q.found)
	found := append(q.found, make([]uint32, q.end-q.start)...)
	for column := q.start; column < q.end; column++ {
		found[n] = uint32(column)
		_, inside := bits.Sub64(q.bandOf.Get(column)-uint64(first), uint64(last-first+1), 0)
		n += int(inside)
	}
	q.found = found[:n]
}
