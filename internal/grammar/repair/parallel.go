package repair

import (
	"context"
	"sync"
	"sync/atomic"
)

// forEach calls do for each i below n, from workers numbered below threads,
// until ctx is done.
func forEach(ctx context.Context, n, threads int, do func(worker, i int)) error {
	var next atomic.Int64
	var group sync.WaitGroup
	for worker := range min(n, threads) {
		group.Go(func() {
			for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				do(worker, i)
			}
		})
	}
	group.Wait()
	return ctx.Err()
}
