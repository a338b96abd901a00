package structures

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/grid/bose"
	"github.com/gidx-pipe/gidx/internal/index/grid/wavelet"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Wavelet is the [Grid] of the paper: a binary wavelet tree over the row of
// each column. With n rows it takes little more than lg n bits per point, and
// reports each in O(lg n) time.
type Wavelet struct{}

// Build implements [Grid].
func (Wavelet) Build(ctx context.Context, points *Points) ([]byte, error) {
	return wavelet.Encode(ctx, points.RowOf, points.Rows)
}

// Open implements [Grid].
func (Wavelet) Open(_ context.Context, section []byte) (Reporter, error) {
	r := wire.NewReader("grid", section)
	return openRanges(r, wavelet.Read(r).Report)
}

// Bose is the [Grid] of Bose, He, Maheshwari and Morin: a wavelet tree of wide
// fan-out. With n rows it takes little more than lg n bits per point, and
// reports each in O(lg n / lg lg n) time.
type Bose struct{}

// Build implements [Grid].
func (Bose) Build(ctx context.Context, points *Points) ([]byte, error) {
	return bose.Encode(ctx, points.RowOf, points.Rows)
}

// Open implements [Grid].
func (Bose) Open(_ context.Context, section []byte) (Reporter, error) {
	r := wire.NewReader("grid", section)
	return openRanges(r, bose.Read(r).Report)
}

// A rangeReporter appends the columns in [from, to) whose rows are in
// [low, high).
type rangeReporter func(ctx context.Context, dst []uint32, from, to, low, high int) ([]uint32, error)

// openRanges returns report, unless reading its structure from r has failed.
func openRanges(r *wire.Reader, report rangeReporter) (Reporter, error) {
	if err := r.Close(); err != nil {
		return nil, err
	}
	return report, nil
}

func (report rangeReporter) Report(ctx context.Context, rectangles []Rectangle, found *Found) error {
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
