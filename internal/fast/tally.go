package fast

import (
	"container/heap"
	"context"

	"github.com/gidx-pipe/gidx/internal/wire"
)

// Tally calls add with the occurrences in each document, in parts, given how
// many lie directly in each symbol; it uses up that map. Counts flow up the
// grammar from the shortest symbol on, so each ancestor is visited once,
// however many occurrences pass through it.
func (f *Finder) Tally(ctx context.Context, counts map[int]int64, add func(document int, hits int64)) error {
	u, err := f.index.uses()
	if err != nil {
		return err
	}
	symbols := f.rules.symbols()
	waiting := make(byLength, 0, len(counts))
	for symbol := range counts {
		waiting = append(waiting, sized{symbol, f.rules.length(symbol)})
	}
	heap.Init(&waiting)
	for visited := 1; len(waiting) > 0; visited++ {
		if visited%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		next := heap.Pop(&waiting).(sized)
		count := counts[next.symbol]
		delete(counts, next.symbol)
		for use, end := int(u.starts.Get(next.symbol)), int(u.starts.Get(next.symbol+1)); use < end; use++ {
			target := int(u.records.Get(use) & u.targetMask())
			if target >= symbols {
				add(target-symbols, count)
				continue
			}
			if f.rules.length(target) <= next.length {
				return wire.Corruptf("section %q: symbol %d is used in one that is no longer", usesSection, next.symbol)
			}
			if _, waits := counts[target]; !waits {
				heap.Push(&waiting, sized{target, f.rules.length(target)})
			}
			counts[target] += count
		}
	}
	return nil
}

type sized struct {
	symbol int
	length uint64
}

// byLength is a heap of symbols with the shortest on top.
type byLength []sized

func (h byLength) Len() int           { return len(h) }
func (h byLength) Less(i, j int) bool { return h[i].length < h[j].length }
func (h byLength) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *byLength) Push(x any)        { *h = append(*h, x.(sized)) }

func (h *byLength) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
