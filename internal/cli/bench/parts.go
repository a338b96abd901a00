package bench

import (
	"context"
	"errors"
	"time"

	"github.com/gidx-pipe/gidx/stages/query"
)

// Extract is the part of [Run] that times ranges of one length. It returns the
// microseconds for each.
func Extract(ctx context.Context, path string, length int64, duration time.Duration) (float64, error) {
	index, err := query.Open(path, query.WithThreads(1))
	if err != nil {
		return 0, err
	}
	t := &timer{ctx: ctx, duration: duration}
	perRange := t.extract(index, length)
	return perRange, errors.Join(t.err, index.Close())
}
