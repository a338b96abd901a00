package check_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/stages"
)

// plainGrid scans its points, and then lets spoil change the answer.
type plainGrid struct {
	*stages.Points
	spoil func(found *stages.Found) error
}

func (g plainGrid) Report(_ context.Context, rectangles []stages.Rectangle, found *stages.Found) error {
	for _, r := range rectangles {
		for column := r.ColumnEnd; column > r.ColumnStart; column-- {
			if row := g.RowOf[column-1]; r.RowStart <= row && row < r.RowEnd {
				found.Columns = append(found.Columns, column-1)
			}
		}
		found.Ends = append(found.Ends, len(found.Columns))
	}
	if g.spoil == nil {
		return nil
	}
	return g.spoil(found)
}

// plainSummer sums the even columns with its own weights, and reports the odd.
type plainSummer struct {
	plainGrid
	weights []int64
}

func (g plainSummer) Sum(_ context.Context, rectangles []stages.Rectangle, found *stages.Found, sums []int64) error {
	for i, r := range rectangles {
		for column := r.ColumnStart; column < r.ColumnEnd; column++ {
			switch row := g.RowOf[column]; {
			case row < r.RowStart || row >= r.RowEnd:
			case column%2 == 0:
				sums[i] += g.weights[column]
			default:
				found.Columns = append(found.Columns, column)
			}
		}
		found.Ends = append(found.Ends, len(found.Columns))
	}
	return nil
}

func randomPoints(rows uint32, columns int) *stages.Points {
	rng := rand.New(rand.NewPCG(1, 1))
	points := &stages.Points{Rows: rows}
	for range columns {
		points.RowOf, points.Weights = append(points.RowOf, rng.Uint32N(rows)), append(points.Weights, 1+rng.Int64N(1<<40))
	}
	return points
}

func TestRightGrids(t *testing.T) {
	for _, size := range [][2]int{{0, 0}, {1, 0}, {1, 1}, {3, 100}, {100, 3}, {1<<32 - 1, 8192}, {5000, 20000}} {
		points := randomPoints(uint32(size[0]), size[1])
		for _, grid := range []stages.Reporter{plainGrid{Points: points}, plainSummer{plainGrid{Points: points}, points.Weights}} {
			if err := check.Grid(t.Context(), grid, points); err != nil {
				t.Errorf("%T of size %v: %v", grid, size, err)
			}
		}
	}
}

func TestWrongGrids(t *testing.T) {
	points := randomPoints(50, 300)
	for want, spoil := range map[string]func(found *stages.Found) error{
		"answers for":             func(f *stages.Found) error { f.Ends = f.Ends[1:]; return nil },
		"runs from point 0 to -1": func(f *stages.Found) error { f.Ends[0] = -1; return nil },
		"runs from point":         func(f *stages.Found) error { f.Columns = append(f.Columns, 0); return nil },
		"reported twice":          func(f *stages.Found) error { f.Columns[0] = f.Columns[1]; return nil },
		"300 is reported, but":    func(f *stages.Found) error { f.Columns[0] = 300; return nil },
		"column 0 is missing":     func(f *stages.Found) error { f.Ends[1]--; return nil },
		"index out of range":      func(f *stages.Found) error { f.Ends[len(f.Ends)] = 0; return nil },
		"the plugin died":         func(*stages.Found) error { return errors.New("the plugin died") },
	} {
		wantError(t, check.Grid(t.Context(), plainGrid{points, spoil}, points), want)
	}
	weights := slices.Clone(points.Weights)
	weights[10]++
	wantError(t, check.Grid(t.Context(), plainSummer{plainGrid{Points: points}, weights}, points), "the weights add up to")
	wantError(t, check.Grid(t.Context(), plainSummer{}, &stages.Points{Rows: 1, RowOf: []uint32{0}}), "0 weights for 1")
	wantError(t, check.Grid(t.Context(), plainGrid{}, &stages.Points{Rows: 1, RowOf: []uint32{1}}), "there are 1 rows")
}

func TestOneMovedPointIsCaught(t *testing.T) {
	points := randomPoints(5000, 40000)
	for _, column := range []int{0, 8191, 8192, 30001, 39999} {
		moved := &stages.Points{Rows: points.Rows, RowOf: slices.Clone(points.RowOf)}
		moved.RowOf[column] ^= 1
		wantError(t, check.Grid(t.Context(), plainGrid{Points: moved}, points), "column")
	}
}
