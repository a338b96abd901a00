package structures_test

import (
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/stages/structures"
)

var waveletGrids = map[string]structures.Grid{"wavelet": structures.Wavelet{}, "bose": structures.Bose{}}

// scatter returns random points. Skewed ones lie in row 0 but for a few.
func scatter(rng *rand.Rand, rows uint32, columns int, skewed bool) *structures.Points {
	points := &structures.Points{Rows: rows, RowOf: make([]uint32, columns)}
	for i := range points.RowOf {
		if !skewed || rng.IntN(2000) == 0 {
			points.RowOf[i] = rng.Uint32N(rows)
		}
	}
	return points
}

func anyRectangle(rng *rand.Rand, points *structures.Points) structures.Rectangle {
	span := func(n uint64) (uint32, uint32) {
		length := min(n, rng.Uint64N(2<<rng.IntN(bits.Len64(n)+1)))
		from := rng.Uint64N(n - length + 1)
		return uint32(from), uint32(from + length)
	}
	var r structures.Rectangle
	r.RowStart, r.RowEnd = span(uint64(points.Rows))
	r.ColumnStart, r.ColumnEnd = span(uint64(len(points.RowOf)))
	return r
}

func openPoints(tb testing.TB, grid structures.Grid, points *structures.Points) (structures.Reporter, []byte) {
	tb.Helper()
	section, err := grid.Build(tb.Context(), points)
	if err != nil {
		tb.Fatal(err)
	}
	reporter, err := grid.Open(tb.Context(), section)
	if err != nil {
		tb.Fatal(err)
	}
	return reporter, section
}

func checkRectangles(t *testing.T, rng *rand.Rand, grid structures.Grid, points *structures.Points) {
	t.Helper()
	reporter, _ := openPoints(t, grid, points)
	rectangles := make([]structures.Rectangle, 60)
	for i := range rectangles {
		rectangles[i] = anyRectangle(rng, points)
	}
	var found structures.Found
	if err := reporter.Report(t.Context(), rectangles, &found); err != nil {
		t.Fatal(err)
	}
	start := 0
	for i, r := range rectangles {
		var want []uint32
		for column := r.ColumnStart; column < r.ColumnEnd; column++ {
			if row := points.RowOf[column]; r.RowStart <= row && row < r.RowEnd {
				want = append(want, column)
			}
		}
		got := found.Columns[start:found.Ends[i]]
		start = found.Ends[i]
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Fatalf("%d × %d, %+v: got %d points, want %d", points.Rows, len(points.RowOf), r, len(got), len(want))
		}
	}
}

func TestWaveletGridsAgreeWithAScan(t *testing.T) {
	t.Parallel()
	for name, grid := range waveletGrids {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 1))
			checkRectangles(t, rng, grid, &structures.Points{})
			for _, rows := range []uint32{1, 2, 3, 15, 16, 17, 255, 256, 257, 5000, 1<<32 - 1} {
				for _, columns := range []int{0, 1, 63, 64, 65, 511, 512, 513, 5000} {
					checkRectangles(t, rng, grid, scatter(rng, rows, columns, false))
				}
			}
			for _, columns := range []int{65535, 65536, 65537} {
				checkRectangles(t, rng, grid, scatter(rng, 300, columns, false))
			}
			checkRectangles(t, rng, grid, scatter(rng, 40, 1_100_000, true))
		})
	}
}

func TestWaveletGridsTakeCloseToLgNBitsAPoint(t *testing.T) {
	points := scatter(rand.New(rand.NewPCG(2, 2)), 1<<15, 100_000, false)
	for name, grid := range waveletGrids {
		if _, section := openPoints(t, grid, points); float64(len(section)*8) > 1.2*15*100_000 {
			t.Errorf("%s takes %d bytes", name, len(section))
		}
	}
}

func TestWaveletGridsStopWhenCancelled(t *testing.T) {
	points := scatter(rand.New(rand.NewPCG(3, 3)), 9, 100, false)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, grid := range waveletGrids {
		reporter, _ := openPoints(t, grid, points)
		_, building := grid.Build(ctx, points)
		reporting := reporter.Report(ctx, make([]structures.Rectangle, 1), new(structures.Found))
		if !errors.Is(building, context.Canceled) || !errors.Is(reporting, context.Canceled) {
			t.Errorf("%s: Build gives %v and Report %v", name, building, reporting)
		}
	}
}

func BenchmarkWaveletGrids(b *testing.B) {
	rng := rand.New(rand.NewPCG(4, 4))
	points := scatter(rng, 1<<16, 1<<18, false)
	for name, grid := range waveletGrids {
		reporter, _ := openPoints(b, grid, points)
		b.Run(name, func(b *testing.B) {
			var found structures.Found
			reported := 0
			for b.Loop() {
				row, column := rng.Uint32N(60000), rng.Uint32N(200000)
				r := structures.Rectangle{RowStart: row, RowEnd: row + 100, ColumnStart: column, ColumnEnd: column + 20000}
				found.Columns, found.Ends = found.Columns[:0], found.Ends[:0]
				if err := reporter.Report(b.Context(), []structures.Rectangle{r}, &found); err != nil {
					b.Fatal(err)
				}
				reported += len(found.Columns)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(reported), "ns/point")
		})
	}
}
