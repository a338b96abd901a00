package repair

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

// forEach calls do for each i below n, from workers numbered below threads,
// until ctx is done.
func forEach(ctx context.Context, n, threads int, do func(worker, i int)) error {
	return parallel.Do(threads, n, func(worker, i int) error {
		do(worker, i)
		return ctx.Err()
	})
}
