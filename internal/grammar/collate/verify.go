package collate

import (
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// stretch is how many neighbours a thread compares at a time.
const stretch = pollEvery

// A Descent is a place where a list of entries is out of order.
type Descent struct {
	// Index is that of the entry that belongs before the one at Index-1.
	Index int
	// Tie says that their strings are equal, so only the entries descend.
	Tie bool
}

// FirstDescent returns the first place where entries, each of which must name a
// string, depart from the order of [Strings.Sort], or nil. With anyTies, equal
// strings may come in any order.
func (s *Strings) FirstDescent(ctx context.Context, threads int, entries []uint32, anyTies bool) (*Descent, error) {
	size := len(s.g.RHS)
	if s.mirrored {
		size = len(s.symbols)
	}
	items := huge.Make[item](size)
	parts := s.parts(threads)
	err := s.inParallel(ctx, threads, parts, func(_ *comparer, part int) error {
		return s.each(ctx, part, parts, func(entry, position uint32, key uint64) { items[entry] = item{key, uint64(position)} })
	})
	if err != nil {
		return nil, err
	}
	descents := make([]*Descent, (len(entries)+stretch-1)/stretch)
	err = s.inParallel(ctx, threads, len(descents), func(c *comparer, task int) (err error) {
		// Gathering first lets the cache misses overlap.
		var gathered [stretch + 1]item
		first := task * stretch
		listed := entries[first:min(len(entries), first+stretch+1)]
		for i, entry := range listed {
			gathered[i] = items[entry]
		}
		if descents[task], err = c.firstDescent(ctx, gathered[:len(listed)], anyTies); descents[task] != nil {
			descents[task].Index += first
		}
		return err
	})
	if first := slices.IndexFunc(descents, func(d *Descent) bool { return d != nil }); err == nil && first >= 0 {
		return descents[first], nil
	}
	return nil, err
}

func (c *comparer) firstDescent(ctx context.Context, items []item, anyTies bool) (*Descent, error) {
	for i := 1; i < len(items); i++ {
		a, b := items[i-1], items[i]
		order := cmp.Compare(a.key, b.key)
		if order == 0 && !c.whole(a.key) {
			d, err := c.compare(ctx, uint32(a.tail), uint32(b.tail))
			if err != nil {
				return nil, err
			}
			order = cmp.Compare(d.a, d.b)
		}
		if order > 0 || order == 0 && !anyTies && a.tail > b.tail {
			return &Descent{i, order == 0}, nil
		}
	}
	return nil, nil
}
