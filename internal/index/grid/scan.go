package grid

// This file is the `scan` grid. It finds the points of a rectangle by scanning
// short runs of bytes, along whichever side of the rectangle is cheaper.
//
// Rows are grouped into bands, of at most bandRows rows and bandPoints points. A
// row with more points has a band to itself. Columns are grouped into strips of
// one width, and a cell is the crossing of a band and a strip. Each point is
// stored twice:
//
//   - By column, there is only its band. The top bits of that are one byte.
//   - By band and then by column, there is an entry: the point's row within its
//     band, as one byte, and its column within its strip. A directory says where
//     the entries of each cell start, and so gives the rest of the column.
//
// A rectangle covers only some rows of its first and its last band, and each of
// those costs a scan of at most bandPoints bytes. The bands between them cost the
// lesser of one byte scanned for each column and one look-up for each band. So no
// rectangle scans the whole grid. Running totals of the weights let a count skip
// all but the ends of a band's points. All this takes about 2 lg(bands) + 16 bits
// for each point.

import (
	"context"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	bandRows   = 128
	bandPoints = 1024
	// cellPoints is about the least number of points that the average cell holds.
	cellPoints = 8
	// hintStep is the distance between the rows whose band is stored.
	hintStep = 64
	// totalStep is the distance between the entries that have a running total.
	totalStep = 16
	// bandCost is how many columns can be scanned in the time of one look-up
	// in a band.
	bandCost = 64
)

// A scan is an open grid. It is safe for concurrent use.
type scan struct {
	stripBits uint // a strip has 1<<stripBits columns
	strips    int
	highBands []byte       // for each column, and simd.Spare more: the top bits of its point's band
	lowBands  packed.Array // for each column: the other bits
	firstRows packed.Array // for each band, and one more: its first row
	hints     packed.Array // for every hintStep-th row: its band
	cells     packed.Array // for each band and strip, and one more: its first entry
	lowRows   []byte       // for each entry, and simd.Spare more: its row within the band
	lowCols   packed.Array // for each entry: its column within the strip
	totals    packed.Array // for every totalStep-th entry: the weights before it in its band
}

// OpenScan reads what EncodeScan wrote, in place.
func OpenScan(section []byte) (stages.Reporter, error) {
	in := wire.NewReader("grid", section)
	g := &scan{stripBits: uint(in.Int(32))}
	g.highBands = in.Bytes()
	g.lowBands, g.firstRows, g.hints, g.cells = packed.Read(in), packed.Read(in), packed.Read(in), packed.Read(in)
	g.lowRows = in.Bytes()
	g.lowCols, g.totals = packed.Read(in), packed.Read(in)
	points, bands := g.lowBands.Len(), g.firstRows.Len()-1
	g.strips = points>>g.stripBits + 1
	pointsAgree := len(g.highBands) == points+simd.Spare && len(g.lowRows) == points+simd.Spare && g.lowCols.Len() == points
	// An array of width 0 takes no room, so it could claim any number of bands.
	bandsAgree := g.cells.Len() == bands*g.strips+1 && (bands <= 0 || g.firstRows.Width() > 0)
	if !pointsAgree || !bandsAgree {
		in.Failf("its arrays disagree about a grid of %d points", points)
	}
	if err := in.Close(); err != nil {
		return nil, err
	}
	return g, nil
}

// A scanQuery is the columns of a rectangle, and the answer so far.
type scanQuery struct {
	*scan
	start, end int
	found      []uint32
	sum        *int64 // nil if every point must be listed
	touched    uint64 // takes what is loaded only to bring it into the cache
}

// Report implements [stages.Reporter].
func (g *scan) Report(ctx context.Context, rectangles []stages.Rectangle, found *stages.Found) error {
	return g.Sum(ctx, rectangles, found, nil)
}

// Sum implements [stages.Summer].
func (g *scan) Sum(_ context.Context, rectangles []stages.Rectangle, found *stages.Found, sums []int64) error {
	for i, r := range rectangles {
		var sum *int64
		if sums != nil {
			sum = &sums[i]
		}
		found.Columns = g.search(found.Columns, sum, int(r.RowStart), int(r.RowEnd), int(r.ColumnStart), int(r.ColumnEnd))
		found.Ends = append(found.Ends, len(found.Columns))
	}
	return nil
}

// search appends to found the columns of the points in a rectangle. If sum is
// not nil, it may add the weights of points to it instead.
func (g *scan) search(found []uint32, sum *int64, rowStart, rowEnd, columnStart, columnEnd int) []uint32 {
	if rowStart >= rowEnd || columnStart >= columnEnd {
		return found
	}
	q := scanQuery{scan: g, start: columnStart, end: columnEnd, found: found, sum: sum}

	// The rows reach from row lo of the band first up to row hi of the band last.
	// A band is partial if some of its rows lie outside.
	first, last := g.band(rowStart), g.band(rowEnd-1)
	lo, hi := rowStart-int(g.firstRows.Get(first)), rowEnd-int(g.firstRows.Get(last))
	firstPartial, lastPartial := lo > 0, int(g.firstRows.Get(last+1)) > rowEnd
	if first == last && (firstPartial || lastPartial) {
		q.scanBand(first, lo, hi)
		return q.found
	}

	// Take the whole bands, [from, to), along the cheaper side.
	from, to := first, last+1
	if firstPartial {
		from++
	}
	if lastPartial {
		to--
	}
	scanFirst, scanLast := firstPartial, lastPartial
	if (to-from+1)*bandCost > columnEnd-columnStart {
		scanFirst, scanLast = q.scanColumns(first, last, from, to)
	} else {
		q.takeBands(from, to)
	}

	// Take the partial bands.
	if scanFirst {
		q.scanBand(first, lo, bandRows)
	}
	if scanLast {
		q.scanBand(last, 0, hi)
	}
	return q.found
}

// band returns the band of a row.
func (g *scan) band(row int) int {
	band := int(g.hints.Get(row / hintStep))
	for int(g.firstRows.Get(band+1)) <= row {
		band++
	}
	return band
}

// cell returns the cell in which a band crosses a column. Masking a shift, here
// and below, spares the test that Go would make for one of 64 or more.
func (g *scan) cell(band, column int) int { return band*g.strips + column>>(g.stripBits&63) }

// entry returns the first entry of a band that lies in the column or after it.
func (g *scan) entry(band, column int) int {
	cell, withinStrip := g.cell(band, column), uint64(column)&(1<<(g.stripBits&63)-1)
	return g.lowCols.Search(int(g.cells.Get(cell)), int(g.cells.Get(cell+1)), withinStrip)
}

// room returns space for n numbers, right after the columns in q.found. A caller
// fills it with candidates, moves the columns that it keeps to the front, and
// lengthens q.found over those.
func (q *scanQuery) room(n int) []uint32 {
	_ = q.lowRows[n] // a damaged directory fails here, before it can allocate
	q.found = slices.Grow(q.found, n)
	return q.found[len(q.found) : len(q.found)+n]
}

// keep adds to q.found the columns of those entries that lie in the query's
// columns. The entries ascend, stand at the start of the room, and belong to one
// band, from the cell in which that crosses the query's first column on.
func (q *scanQuery) keep(entries []uint32, cell int) {
	stripWidth := uint32(uint64(1) << (q.stripBits & 63))
	start, width := uint32(q.start), uint64(q.end-q.start)
	cellEnd, stripStart := uint32(q.cells.Get(cell+1)), start&-stripWidth
	kept := 0
	for _, entry := range entries {
		// The entry's cell gives the high bits of its column.
		for entry >= cellEnd {
			cell++
			cellEnd = uint32(q.cells.Get(cell + 1))
			stripStart += stripWidth
		}
		column := stripStart | uint32(q.lowCols.Get(int(entry)))
		// To avoid a branch, every column is written, and counted only if it is
		// inside. One before start wraps round, and so fails the test too.
		entries[kept] = column
		_, inside := bits.Sub64(uint64(column-start), width, 0)
		kept += int(inside)
	}
	q.found = q.found[:len(q.found)+kept]
}

// takeBands is takeBand for each band in [from, to).
func (q *scanQuery) takeBands(from, to int) {
	// A band's searches miss the cache twice in a row, and then mispredict. A first loop
	// without branches lets the misses of all the bands overlap.
	for band := from; band < to && to-from > 1; band++ {
		for _, column := range [...]int{q.start, q.end} {
			q.touched += q.lowCols.Get(min(int(q.cells.Get(q.cell(band, column))), q.lowCols.Len()-1))
		}
	}
	for band := from; band < to; band++ {
		q.takeBand(band)
	}
}

// takeBand takes all points of a band that lie in the query's columns.
func (q *scanQuery) takeBand(band int) {
	from, to := q.entry(band, q.start), q.entry(band, q.end)
	if from >= to {
		return
	}
	// A count skips from the first running total among these entries to the last.
	skipFrom, skipTo := to, to
	firstTotal, lastTotal := (from+totalStep-1)/totalStep, (to-1)/totalStep
	if q.sum != nil && firstTotal < lastTotal {
		*q.sum += int64(q.totals.Get(lastTotal) - q.totals.Get(firstTotal))
		skipFrom, skipTo = firstTotal*totalStep, lastTotal*totalStep
	}
	entries := q.room(skipFrom - from + to - skipTo)[:0]
	for entry := from; entry < skipFrom; entry++ {
		entries = append(entries, uint32(entry))
	}
	for entry := skipTo; entry < to; entry++ {
		entries = append(entries, uint32(entry))
	}
	q.keep(entries, q.cell(band, q.start))
}

// scanBand is takeBand for the points whose row within the band is in [lo, hi). It
// scans whole cells, which spares the two searches for the first and last entry.
func (q *scanQuery) scanBand(band, lo, hi int) {
	firstCell, lastCell := q.cell(band, q.start), q.cell(band, q.end-1)
	from, to := int(q.cells.Get(firstCell)), int(q.cells.Get(lastCell+1))
	entries := q.room(to - from)
	inRows := simd.FindBetween(entries, q.lowRows, from, to, byte(lo), byte(hi-1))
	q.keep(entries[:inRows], firstCell)
}

// scanColumns takes the points of the query's columns that lie in the whole bands
// [from, to). It also reports which of the bands first and last still need a scan:
// those that are partial and have a point in these columns.
func (q *scanQuery) scanColumns(first, last, from, to int) (scanFirst, scanLast bool) {
	// The scan sees only the top bits of each band, so it finds a few too many.
	shift, columns := q.lowBands.Width()&63, q.room(q.end-q.start)
	candidates := simd.FindBetween(columns, q.highBands, q.start, q.end, byte(first>>shift), byte(last>>shift))
	kept, inFirst, inLast := 0, false, false
	for _, column := range columns[:candidates] {
		band := int(q.highBands[column])<<shift | int(q.lowBands.Get(int(column)))
		columns[kept] = column
		if uint(band-from) < uint(to-from) { // from <= band < to
			kept++
		}
		if band == first {
			inFirst = true
		}
		if band == last {
			inLast = true
		}
	}
	q.found = q.found[:len(q.found)+kept]
	return inFirst && first < from, inLast && last >= to
}
