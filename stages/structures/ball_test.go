package structures_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/stages/structures"
)

func TestBallAgreesWithAScanInEveryBase(t *testing.T) {
	t.Parallel()
	for _, base := range []int{0, 3, 4, 5, 9, 32} {
		t.Run(fmt.Sprint(base), func(t *testing.T) {
			rng, grid := rand.New(rand.NewPCG(5, uint64(base))), structures.Ball{Base: base}
			checkRectangles(t, rng, grid, &structures.Points{})
			for _, rows := range []uint32{1, 2, 17, 5000} {
				for _, columns := range []int{0, 1, 2, 3, 63, 64, 65, 513, 1024, 5000} {
					checkRectangles(t, rng, grid, scatter(rng, rows, columns, false))
				}
			}
			// Only tall trees have relative pointers, and their last nodes are partial.
			for _, columns := range []int{1 << 16, 1<<16 + 1, 300_007} {
				checkRectangles(t, rng, grid, scatter(rng, 3000, columns, false))
			}
			checkRectangles(t, rng, grid, scatter(rng, 40, 70_000, true))
		})
	}
}

func TestBallShrinksAsItsBaseGrows(t *testing.T) {
	t.Parallel()
	const columns = 100_000
	points := scatter(rand.New(rand.NewPCG(6, 6)), 1<<15, columns, false)
	// Each limit is 40 bits for the rows and the 17 levels, plus the skip pointers.
	for base, limit := range map[int]int{2: 40 + 2 + 4 + 6 + 8 + 10 + 12 + 10 + 16, 5: 40 + 5 + 10 + 15, 32: 40} {
		if _, section := openPoints(t, structures.Ball{Base: base}, points); len(section)*8 > limit*columns {
			t.Errorf("base %d takes %d bits for each point, want at most %d", base, len(section)*8/columns, limit)
		}
	}
}

func TestBallRefusesABaseOutOfRange(t *testing.T) {
	for _, base := range []int{-1, 1, 33} {
		if _, err := (structures.Ball{Base: base}).Build(t.Context(), &structures.Points{}); err == nil {
			t.Errorf("base %d is accepted", base)
		}
	}
}

// lateContext is cancelled from its second check on.
type lateContext struct {
	context.Context
	checks int
}

func (c *lateContext) Err() error {
	c.checks++
	if c.checks > 1 {
		return context.Canceled
	}
	return nil
}

func TestBallStopsWithinARectangleWhenCancelled(t *testing.T) {
	reporter, _ := openPoints(t, structures.Ball{}, scatter(rand.New(rand.NewPCG(7, 7)), 9, 9000, false))
	var found structures.Found
	err := reporter.Report(&lateContext{Context: t.Context()}, []structures.Rectangle{{RowEnd: 9, ColumnEnd: 9000}}, &found)
	if !errors.Is(err, context.Canceled) || len(found.Columns) == 9000 {
		t.Errorf("got %d points and the error %v", len(found.Columns), err)
	}
}

// A damaged section may give an error or an index out of range, but never a
// column outside the rectangle, or more points than the grid has.
func TestBallSurvivesNonsense(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(8, 8))
	points := scatter(rng, 60, 1100, false)
	rectangles := []structures.Rectangle{{RowEnd: 60, ColumnEnd: 1100}, {RowStart: 7, RowEnd: 20, ColumnStart: 90, ColumnEnd: 1030}}
	_, section := openPoints(t, structures.Ball{}, points)
	for i := range section {
		flip := []byte{1 << rng.IntN(8), 0xff}[rng.IntN(2)]
		section[i] ^= flip
		var found structures.Found
		r := rectangles[rng.IntN(2)]
		succeeds(t, func() error {
			reporter, err := structures.Ball{}.Open(t.Context(), section)
			if err != nil {
				return err
			}
			return reporter.Report(t.Context(), []structures.Rectangle{r}, &found)
		})
		for _, column := range found.Columns {
			if column < r.ColumnStart || column >= r.ColumnEnd || len(found.Columns) > len(points.RowOf) {
				t.Fatalf("with byte %d damaged, %+v has %d points, one in column %d", i, r, len(found.Columns), column)
			}
		}
		section[i] ^= flip
	}
}
