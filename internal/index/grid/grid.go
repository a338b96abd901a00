// Package grid has the built-in grids: scan, wavelet, bose and ball. The file of
// each name describes that grid. Rows and columns count from 0, and ranges are
// half-open.
package grid

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// A rangeReporter appends the columns in [from, to) whose rows are in
// [low, high).
type rangeReporter func(ctx context.Context, dst []uint32, from, to, low, high int) ([]uint32, error)

// openRanges returns report, unless reading its structure from r has failed.
func openRanges(r *wire.Reader, report rangeReporter) (stages.Reporter, error) {
	if err := r.Close(); err != nil {
		return nil, err
	}
	return report, nil
}

func (report rangeReporter) Report(ctx context.Context, rectangles []stages.Rectangle, found *stages.Found) error {
	for _, r := range rectangles {
		err := ctx.Err()
		if err != nil {
			return err
		}
		found.Columns, err = report(ctx, found.Columns, int(r.ColumnStart), int(r.ColumnEnd), int(r.RowStart), int(r.RowEnd))
		if err != nil {
			return err
		}
		found.Ends = append(found.Ends, len(found.Columns))
	}
	return nil
}
