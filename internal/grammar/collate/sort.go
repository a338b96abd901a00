package collate

// Strings are first sorted by their keys. A group that ties is then compared
// with a random pivot from it, and sorted by where and how each string differs
// from the pivot. Only those that differ in the same way form a new group. That
// is quicksort with a many-way split. It expects at most O(lg N) comparisons for
// each string, and only a few in a run, a periodic text or many versions of one.

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// batchSize is how many strings are prefetched and then compared, between two
// looks at the context.
const batchSize = 256

// An item is a string being sorted, by key and then by tail.
type item struct {
	key  uint64
	tail uint64 // a letter in the upper half, the position in the lower
}

func (it item) letter() uint32   { return uint32(it.tail >> 32) }
func (it item) position() uint32 { return uint32(it.tail) }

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
			entries[i] = entryAt[items[i].position()]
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
			size := next[part][bucket]
			next[part][bucket] = total
			total += size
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
	// Groups that tie are collected until they fill a batch, since most are too
	// small to be prefetched on their own.
	var groups [][]item
	batch := make([]item, 0, 2*batchSize)
	for len(items) > 0 {
		size := countTied(items)
		if size > 1 && !c.holdsAll(items[0].key) {
			groups = append(groups, items[:size])
			batch = append(batch, items[:min(size, batchSize)]...)
		}
		items = items[size:]
		if len(batch) < batchSize && len(items) > 0 {
			continue
		}
		c.prefetch(batch)
		batch = batch[:0]
		for len(groups) > 0 {
			group := groups[len(groups)-1]
			if err := c.splitByPivot(ctx, group); err != nil {
				return err
			}
			groups = appendTies(groups[:len(groups)-1], group)
		}
	}
	return nil
}

// splitByPivot sorts a group by how its strings differ from one of them.
func (c *comparer) splitByPivot(ctx context.Context, group []item) error {
	pivot := group[rand.IntN(len(group))].position()
	for batch := range slices.Chunk(group, batchSize) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if len(group) > batchSize { // a smaller one was read a moment ago
			c.prefetch(batch)
		}
		for i, it := range batch {
			var d difference
			if it.position() != pivot {
				var err error
				d, err = c.compare(ctx, it.position(), pivot)
				if err != nil {
					return err
				}
			}
			batch[i] = item{d.sortKey(), uint64(d.a)<<32 | uint64(it.position())}
		}
	}
	radixSort(group)
	return nil
}

// sortKey orders strings by their differences from one pivot. Of two that are
// less than the pivot, the one that shares more with it is the greater. Of two
// that are greater, it is the less. Strings equal to the pivot lie between.
func (d difference) sortKey() uint64 {
	switch {
	case d.a < d.b:
		return uint64(d.common)
	case d.a > d.b:
		return ^uint64(d.common)
	}
	return 1 << 63
}

// appendTies appends the parts of a split group that still tie. Strings that tie
// with the letter 0 have ended, so they are equal and already in order of position.
func appendTies(groups [][]item, group []item) [][]item {
	for len(group) > 0 {
		size := countTied(group)
		if size > 1 && group[0].letter() != 0 {
			groups = append(groups, group[:size])
		}
		group = group[size:]
	}
	return groups
}

// countTied counts the leading items that have the same key and letter.
func countTied(items []item) int {
	size := 1
	for size < len(items) && items[size].key == items[0].key && items[size].letter() == items[0].letter() {
		size++
	}
	return size
}
