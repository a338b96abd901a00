package collate

import (
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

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
	// Each entry's key and position are found in the order of the grammar, and
	// then gathered in the order of the list.
	items := huge.Make[item](size)
	parts := s.parts(threads)
	err := s.inParallel(ctx, threads, parts, func(_ *comparer, part int) error {
		return s.each(ctx, part, parts, func(entry, position uint32, key uint64) { items[entry] = item{key, uint64(position)} })
	})
	if err != nil {
		return nil, err
	}
	descents := make([]*Descent, (len(entries)+batchSize-1)/batchSize)
	err = s.inParallel(ctx, threads, len(descents), func(c *comparer, task int) error {
		// A batch ends with the first entry of the next, so all neighbours meet.
		var gathered [batchSize + 1]item
		first := task * batchSize
		listed := entries[first:min(len(entries), first+batchSize+1)]
		for i, entry := range listed {
			gathered[i] = items[entry]
		}
		descent, err := c.firstDescent(ctx, gathered[:len(listed)], anyTies)
		if descent != nil {
			descents[task] = &Descent{first + descent.Index, descent.Tie}
		}
		return err
	})
	if first := slices.IndexFunc(descents, func(d *Descent) bool { return d != nil }); err == nil && first >= 0 {
		return descents[first], nil
	}
	return nil, err
}

func (c *comparer) firstDescent(ctx context.Context, items []item, anyTies bool) (*Descent, error) {
	tied := make([]item, 0, 2*batchSize)
	for i := 1; i < len(items); i++ {
		if items[i].key == items[i-1].key {
			tied = append(tied, items[i-1], items[i])
		}
	}
	c.prefetch(tied)
	for i := 1; i < len(items); i++ {
		a, b := items[i-1], items[i]
		order := cmp.Compare(a.key, b.key)
		if order == 0 && !c.holdsAll(a.key) {
			d, err := c.compare(ctx, a.position(), b.position())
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
