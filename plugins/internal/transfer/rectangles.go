package transfer

import (
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A Question is a batch of rectangles as it travels: four numbers for each.
type Question []uint32

// Ask returns the Question for rectangles.
func Ask(rectangles []structures.Rectangle) Question {
	q := make(Question, 0, 4*len(rectangles))
	for _, r := range rectangles {
		q = append(q, r.RowStart, r.RowEnd, r.ColumnStart, r.ColumnEnd)
	}
	return q
}

// Arrays gives the array of the question.
func (q *Question) Arrays() Arrays { return Of(pb.Array_ARRAY_RECTANGLES, (*[]uint32)(q)) }

// Rectangles undoes Ask.
func (q Question) Rectangles() ([]structures.Rectangle, error) {
	if len(q)%4 != 0 {
		return nil, fmt.Errorf("%d numbers are no whole rectangles", len(q))
	}
	rectangles := make([]structures.Rectangle, 0, len(q)/4)
	for r := range slices.Chunk(q, 4) {
		rectangles = append(rectangles, structures.Rectangle{RowStart: r[0], RowEnd: r[1], ColumnStart: r[2], ColumnEnd: r[3]})
	}
	return rectangles, nil
}

// An Answer is what a grid found, as it travels.
type Answer struct {
	Columns, Counts []uint32
	Sums            []int64
}

// Arrays gives the arrays of the answer.
func (a *Answer) Arrays() Arrays {
	return slices.Concat(Of(pb.Array_ARRAY_COLUMNS, &a.Columns), Of(pb.Array_ARRAY_COUNTS, &a.Counts), Of(pb.Array_ARRAY_SUMS, &a.Sums))
}
