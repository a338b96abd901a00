package collate

// Strings are first sorted by their keys. A group that ties is then compared
// with a random pivot from it, and sorted by where and how each string differs
// from the pivot; only those that differ in the same way form a new group. That
// is quicksort with a many-way split: O(lg N) comparisons a string are expected
// at worst, and a run, a period or many versions of one text take only a few.

import (
	"context"
	"math/rand/v2"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// pollEvery is how many comparisons pass between looks at the context.
const pollEvery = 256

// An item is a string being sorted, by key and then by tail.
type item struct {
	key  uint64
	tail uint64 // a letter in the upper half, the position in the lower
}

// Sort returns the entries in the order of their strings, and those of equal
// strings in ascending order. Its goroutines tell done how many more strings
// are in place.
func (s *Strings) Sort(ctx context.Context, threads int, done func(strings int)) ([]uint32, error) {
	items, buckets, entryAt, err := s.distribute(ctx, threads)
	if err != nil {
		return nil, err
	}
	entries := huge.Make[uint32](len(items))
	err = s.inParallel(ctx, threads, len(buckets)-1, func(c *comparer, bucket int) error {
		from, to := buckets[bucket], buckets[bucket+1]
		if err := c.sort(ctx, items[from:to]); err != nil {
			return err
		}
		for i := from; i < to; i++ {
			entries[i] = entryAt[uint32(items[i].tail)]
		}
		done(to - from)
		return nil
	})
	return entries, err
}

// distribute returns all strings in buckets by the top bits of their keys, the
// bounds of those buckets that hold any, and the entry at each position.
func (s *Strings) distribute(ctx context.Context, threads int) (items []item, buckets []int, entryAt []uint32, err error) {
	const bucketBits = 12
	// Each part counts its strings, and then fills its own stretch of each bucket.
	next := make([][1 << bucketBits]uint32, s.parts(threads))
	err = s.inParallel(ctx, threads, len(next), func(_ *comparer, part int) error {
		return s.each(ctx, part, len(next), func(_, _ uint32, key uint64) { next[part][key>>(64-bucketBits)]++ })
	})
	if err != nil {
		return nil, nil, nil, err
	}
	var total uint32
	buckets = []int{0}
	for bucket := range 1 << bucketBits {
		for part := range next {
			next[part][bucket], total = total, total+next[part][bucket]
		}
		if int(total) > buckets[len(buckets)-1] {
			buckets = append(buckets, int(total))
		}
	}
	items, entryAt = huge.Make[item](int(total)), huge.Make[uint32](len(s.seq))
	err = s.inParallel(ctx, threads, len(next), func(_ *comparer, part int) error {
		return s.each(ctx, part, len(next), func(entry, position uint32, key uint64) {
			slot := &next[part][key>>(64-bucketBits)]
			items[*slot], entryAt[position] = item{key, uint64(position)}, entry
			*slot++
		})
	})
	return items, buckets, entryAt, err
}

// parts returns the number of parts into which a pass over the strings is split.
func (s *Strings) parts(threads int) int {
	return min(threads, 1+len(s.seq)/256)
}

// inParallel runs the tasks numbered below count, with a comparer for each thread.
func (s *Strings) inParallel(ctx context.Context, threads, count int, run func(c *comparer, task int) error) error {
	var workers errgroup.Group
	var taken atomic.Int64
	for range min(threads, count) {
		workers.Go(func() error {
			c := s.newComparer()
			for task := int(taken.Add(1)) - 1; task < count && ctx.Err() == nil; task = int(taken.Add(1)) - 1 {
				if err := run(c, task); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return workers.Wait()
}

// sort orders items that hold their strings' keys.
func (c *comparer) sort(ctx context.Context, items []item) error {
	radixSort(items)
	var groups [][]item
	for len(items) > 0 {
		size := tied(items)
		if size > 1 && !c.whole(items[0].key) {
			groups = append(groups, items[:size])
		}
		items = items[size:]
		for len(groups) > 0 {
			group := groups[len(groups)-1]
			if err := c.split(ctx, group); err != nil {
				return err
			}
			groups = appendUnsettled(groups[:len(groups)-1], group)
		}
	}
	return nil
}

// split sorts a group by how its strings differ from one of them.
func (c *comparer) split(ctx context.Context, group []item) error {
	pivot := uint32(group[rand.IntN(len(group))].tail)
	for i := range group {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		position := uint32(group[i].tail)
		var d difference
		if position != pivot {
			var err error
			if d, err = c.compare(ctx, position, pivot); err != nil {
				return err
			}
		}
		// Below the pivot, more in common with it means larger; above, smaller.
		key := uint64(1) << 63
		if d.a < d.b {
			key = uint64(d.common)
		} else if d.a > d.b {
			key = ^uint64(d.common)
		}
		group[i] = item{key, uint64(d.a)<<32 | uint64(position)}
	}
	radixSort(group)
	return nil
}

// appendUnsettled appends the parts of a split group that still tie. Strings
// that tie at their ends are equal, and already in order of position.
func appendUnsettled(groups [][]item, group []item) [][]item {
	for len(group) > 0 {
		size := tied(group)
		if size > 1 && group[0].tail>>32 != 0 {
			groups = append(groups, group[:size])
		}
		group = group[size:]
	}
	return groups
}

// tied counts the leading items that have the same key and letter.
func tied(items []item) int {
	size := 1
	for size < len(items) && items[size].key == items[0].key && items[size].tail>>32 == items[0].tail>>32 {
		size++
	}
	return size
}
