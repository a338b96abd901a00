package collate

import (
	"cmp"
	"context"
	"slices"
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
	items := make([]item, size)
	if err := s.each(ctx, func(entry, position uint32, key uint64) { items[entry] = item{key, uint64(position)} }); err != nil {
		return nil, err
	}
	const stretch = 16 * pollEvery
	descents := make([]*Descent, (len(entries)+stretch-1)/stretch)
	err := s.inParallel(ctx, threads, len(descents), func(c *comparer, task int) error {
		for i := max(1, task*stretch); i < min(len(entries), (task+1)*stretch); i++ {
			if i%pollEvery == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			a, b := items[entries[i-1]], items[entries[i]]
			order := cmp.Compare(a.key, b.key)
			if order == 0 && !s.whole(a.key) {
				d, err := c.compare(ctx, uint32(a.tail), uint32(b.tail))
				if err != nil {
					return err
				}
				order = cmp.Compare(d.a, d.b)
			}
			if order > 0 || order == 0 && !anyTies && a.tail > b.tail {
				descents[task] = &Descent{i, order == 0}
				break
			}
		}
		return nil
	})
	if first := slices.IndexFunc(descents, func(d *Descent) bool { return d != nil }); err == nil && first >= 0 {
		return descents[first], nil
	}
	return nil, err
}
