package structures

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/index/grid/ball"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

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
	if b.Base != 0 && (b.Base < ball.MinBase || b.Base > ball.MaxBase) {
		return fmt.Errorf("base is %d; choose a number from %d to %d", b.Base, ball.MinBase, ball.MaxBase)
	}
	return nil
}

// Build implements [Grid].
func (b Ball) Build(ctx context.Context, points *Points) ([]byte, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	return ball.Encode(ctx, points.RowOf, points.Rows, cmp.Or(b.Base, ball.MinBase))
}

// Open implements [Grid].
func (Ball) Open(_ context.Context, section []byte) (Reporter, error) {
	r := wire.NewReader("grid", section)
	return openRanges(r, ball.Read(r).Report)
}
