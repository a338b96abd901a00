package grid

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// EncodeScan returns the section for a grid of the given number of rows, in which
// column c has its point in row rowOf[c], with weight weights[c].
func EncodeScan(rows int, rowOf []uint32, weights []int64) []byte {
	bandOfRow, firstRows := makeBands(rows, rowOf)
	bands, points := len(firstRows)-1, len(rowOf)
	// Widen the strips until the cells are few enough, or there is only one strip.
	var stripBits uint
	for points>>stripBits > 0 && (points>>stripBits+1)*bands*cellPoints > points {
		stripBits++
	}
	strips := points>>stripBits + 1

	// Count the points of each cell, and sum the counts into the cells' first entries.
	bandOf, cells := huge.Make[uint32](points), huge.Make[uint32](bands*strips+1)
	for column, row := range rowOf {
		bandOf[column] = bandOfRow[row]
		cells[int(bandOfRow[row])*strips+column>>stripBits+1]++
	}
	for i := 1; i < len(cells); i++ {
		cells[i] += cells[i-1]
	}

	// Give each point the next entry of its band. The points come in the order of
	// their columns, which is that of the band's cells too.
	next, sums := make([]uint32, bands), make([]int64, bands)
	for band := range next {
		next[band] = cells[band*strips]
	}
	lowRows, lowCols, totals := huge.Make[byte](points+simd.Spare), huge.Make[uint32](points), huge.Make[int64](points/totalStep+1)
	for column, band := range bandOf {
		entry := next[band]
		next[band]++
		lowRows[entry] = byte(rowOf[column] - firstRows[band])
		lowCols[entry] = uint32(column & (1<<stripBits - 1))
		if entry%totalStep == 0 {
			totals[entry/totalStep] = sums[band]
		}
		sums[band] += weights[column]
	}
	var hints []uint32
	for row := 0; row < rows; row += hintStep {
		hints = append(hints, bandOfRow[row])
	}

	var w wire.Writer
	w.Int(int(stripBits))
	highBands, lowBands := splitBands(bandOf, bands)
	w.Bytes(highBands)
	lowBands.Write(&w)
	writeArrays(&w, firstRows, hints, cells)
	w.Bytes(lowRows)
	writeArrays(&w, lowCols)
	writeArrays(&w, totals)
	return w.Data()
}

// splitBands returns the top eight bits of each column's band, and the other bits.
func splitBands(bandOf []uint32, bands int) (high []byte, low packed.Array) {
	shift := bits.Len(uint(max(bands-1, 0) >> 8))
	high, low = huge.Make[byte](len(bandOf)+simd.Spare), packed.New(len(bandOf), 1<<shift-1)
	for column, band := range bandOf {
		high[column] = byte(band >> shift)
		low.Set(column, uint64(band)&(1<<shift-1))
	}
	return high, low
}

func writeArrays[T uint32 | int64](w *wire.Writer, arrays ...[]T) {
	for _, values := range arrays {
		a := packed.Of(values)
		a.Write(w)
	}
}

// makeBands returns the band of each row, and the first row of each band. The
// second list ends with the number of rows.
func makeBands(rows int, rowOf []uint32) (bandOfRow, firstRows []uint32) {
	// To save memory, bandOfRow holds each row's number of points until it is replaced.
	bandOfRow = make([]uint32, rows)
	for _, row := range rowOf {
		bandOfRow[row]++
	}
	// A row starts a new band if the current one has no room for it. Row 0 always does.
	first, points := -bandRows, 0
	for row, count := range bandOfRow {
		points += int(count)
		if row-first == bandRows || points > bandPoints {
			firstRows = append(firstRows, uint32(row))
			first, points = row, int(count)
		}
		bandOfRow[row] = uint32(len(firstRows) - 1)
	}
	return bandOfRow, append(firstRows, uint32(rows))
}
