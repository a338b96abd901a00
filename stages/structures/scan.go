package structures

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/grid/scan"
)

// Scan is the grid `scan`, the fastest: it scans a rectangle along its cheaper
// side, a few bytes at a time, and can sum weights. It takes about twice the
// space of the succinct grids.
type Scan struct{}

// Build implements [Grid].
func (Scan) Build(ctx context.Context, points *Points) ([]byte, error) {
	return scan.Build(int(points.Rows), points.RowOf, points.Weights), ctx.Err()
}

// Open implements [Grid].
func (Scan) Open(_ context.Context, section []byte) (Reporter, error) {
	grid, err := scan.Open(section)
	if err != nil {
		return nil, err
	}
	return scanReporter{grid}, nil
}

type scanReporter struct{ grid *scan.Grid }

func (s scanReporter) Report(ctx context.Context, rectangles []Rectangle, found *Found) error {
	return s.Sum(ctx, rectangles, found, nil)
}

func (s scanReporter) Sum(_ context.Context, rectangles []Rectangle, found *Found, sums []int64) error {
	for i, r := range rectangles {
		var sum *int64
		if sums != nil {
			sum = &sums[i]
		}
		found.Columns = s.grid.Search(found.Columns, sum, int(r.RowStart), int(r.RowEnd), int(r.ColumnStart), int(r.ColumnEnd))
		found.Ends = append(found.Ends, len(found.Columns))
	}
	return nil
}
