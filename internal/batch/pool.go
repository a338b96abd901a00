package batch

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/gidx-pipe/gidx/internal/config/settings"
)

// RunLocal builds the pending parts in this process, in order. Tasks run side by
// side for as long as their threads and budgets together stay within the limits.
func (b *Batch) RunLocal(ctx context.Context, limits Limits) error {
	pending := 0
	for _, j := range b.Jobs {
		pending += len(j.Pending)
	}
	memory, cores := semaphore.NewWeighted(limits.Memory), semaphore.NewWeighted(int64(limits.Threads))
	var running sync.WaitGroup
	for _, j := range b.Jobs {
		if len(j.Pending) == 0 {
			continue
		}
		model := j.Pending[0].Task
		if err := limits.admit(model); err != nil {
			j.fail(j.context(ctx), 0, err)
			continue
		}
		// Tasks side by side use cores better than one task's stages do, so a
		// task has more than one thread only when memory or work is short.
		atOnce := min(int64(limits.Threads), int64(pending), limits.Memory/model.Memory)
		threads := limits.Threads / int(atOnce)
		tables := slices.DeleteFunc(slices.Clone(j.config), func(s settings.Setting) bool { return !s.Under("plugins") })
		for _, p := range j.Pending {
			if memory.Acquire(ctx, model.Memory) != nil || cores.Acquire(ctx, int64(threads)) != nil {
				break
			}
			running.Go(func() {
				defer memory.Release(model.Memory)
				defer cores.Release(int64(threads))
				unread, err := p.Task.build(p.Context(ctx), environment{threads: threads, tables: tables}, p.path())
				if err == nil {
					err = p.SaveUnread(unread)
				}
				p.Finish(ctx, err)
			})
		}
	}
	running.Wait()
	return ctx.Err()
}
