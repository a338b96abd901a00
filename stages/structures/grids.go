package structures

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/index/grid"
)

// Scan is the grid `scan`, the fastest: it scans a rectangle along its cheaper
// side, a few bytes at a time, and can sum weights. It takes about twice the
// space of the succinct grids.
type Scan struct{}

// Build implements [Grid].
func (Scan) Build(ctx context.Context, points *Points) ([]byte, error) {
	return grid.EncodeScan(int(points.Rows), points.RowOf, points.Weights), ctx.Err()
}

// Open implements [Grid].
func (Scan) Open(_ context.Context, section []byte) (Reporter, error) {
	return grid.OpenScan(section)
}

// Wavelet is the [Grid] of the paper: a binary wavelet tree over the row of
// each column. With n rows it takes little more than lg n bits per point, and
// reports each in O(lg n) time.
type Wavelet struct{}

// Build implements [Grid].
func (Wavelet) Build(ctx context.Context, points *Points) ([]byte, error) {
	return grid.EncodeWavelet(ctx, points.RowOf, points.Rows)
}

// Open implements [Grid].
func (Wavelet) Open(_ context.Context, section []byte) (Reporter, error) {
	return grid.OpenWavelet(section)
}

// Bose is the [Grid] of Bose, He, Maheshwari and Morin: a wavelet tree of wide
// fan-out. With n rows it takes little more than lg n bits per point, and
// reports each in O(lg n / lg lg n) time.
type Bose struct{}

// Build implements [Grid].
func (Bose) Build(ctx context.Context, points *Points) ([]byte, error) {
	return grid.EncodeBose(ctx, points.RowOf, points.Rows)
}

// Open implements [Grid].
func (Bose) Open(_ context.Context, section []byte) (Reporter, error) {
	return grid.OpenBose(section)
}

// Ball is the [Grid] `ball`, on the ball inheritance of Chan, Larsen and
// Pătraşcu. It spends space to report points faster than [Wavelet] does.
type Ball struct {
	// Base trades space for time, from 2 to 32; 0 means 2. With N columns, base 2
	// takes O(lg N lg lg N) bits and O(lg lg N) time for each point, and base
	// lg^ε N takes O(lg N / ε) bits and O(lg^ε N / ε) time.
	Base int `option:"base" doc:"base of the skip pointers, from 2 (fastest) to 32 (smallest)"`
}

// Validate checks the options.
func (b Ball) Validate() error {
	if b.Base != 0 && (b.Base < grid.MinBase || b.Base > grid.MaxBase) {
		return fmt.Errorf("base is %d; choose a number from %d to %d", b.Base, grid.MinBase, grid.MaxBase)
	}
	return nil
}

// Build implements [Grid].
func (b Ball) Build(ctx context.Context, points *Points) ([]byte, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	return grid.EncodeBall(ctx, points.RowOf, points.Rows, cmp.Or(b.Base, grid.MinBase))
}

// Open implements [Grid].
func (Ball) Open(_ context.Context, section []byte) (Reporter, error) {
	return grid.OpenBall(section)
}
