package collate

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sort"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// ErrUnsorted says that what was given to mend as sorted is not.
var ErrUnsorted = errors.New("its strings are out of order")

// A grownEntry had a place in a sorted list, and its string has become longer
// since. It thus belongs at that place or later, and mostly close to it.
type grownEntry struct {
	entry uint32
	// from is the index, in the sorted list, of the entry that followed it.
	from int
}

// mend returns what [Strings.Sort] would, given all entries in two lists. The
// sorted one may have equal strings in any order. mend takes a few comparisons for
// each grown entry, and one for neighbours whose keys and lengths agree. It checks
// the order of the keys alone.
func (s *Strings) mend(ctx context.Context, threads int, sorted []uint32, grown []grownEntry) ([]uint32, error) {
	items, err := s.itemsByEntry(ctx, threads)
	if err != nil {
		return nil, err
	}
	entries := sorted
	if len(grown) > 0 {
		m := &mender{ctx: ctx, comparer: s.newComparer(), items: items}
		entries = m.insert(sorted, grown)
		if m.err != nil {
			return nil, m.err
		}
	}

	// Threads find the neighbours that tie, a batch each. A run of ties may cross
	// from one batch into the next, so the runs are sorted afterwards.
	ties := make([]bool, len(entries)) // with the entry before
	err = s.inParallel(ctx, threads, (len(entries)+batchSize-1)/batchSize, func(c *comparer, task int) error {
		m := mender{ctx: ctx, comparer: c}
		// Gathering first lets the cache misses overlap.
		var gathered [batchSize + 1]item
		first := task * batchSize
		listed := entries[first:min(len(entries), first+batchSize+1)]
		for i, entry := range listed {
			gathered[i] = items[entry]
		}
		for i := 1; i < len(listed); i++ {
			a, b := gathered[i-1], gathered[i]
			if a.key > b.key {
				return ErrUnsorted
			}
			ties[first+i] = a.tail>>32 == b.tail>>32 && m.order(a, b) == 0
		}
		return m.err
	})
	for start := 0; start < len(entries); {
		end := start + 1
		for end < len(entries) && ties[end] {
			end++
		}
		if end-start > 1 {
			slices.Sort(entries[start:end])
		}
		start = end
	}
	return entries, err
}

// itemsByEntry returns an item for each entry's string, whose tail has the low bits of
// the string's length above its position.
func (s *Strings) itemsByEntry(ctx context.Context, threads int) ([]item, error) {
	size := len(s.g.RHS)
	if s.mirrored {
		size = len(s.symbols)
	}
	items := huge.Make[item](size)
	lengths := huge.Make[uint32](len(s.seq)) // of the suffix at each position
	for position := len(s.seq) - 2; position >= 0; position-- {
		if symbol := s.seq[position]; symbol != endOfRule {
			lengths[position] = lengths[position+1] + uint32(s.symbols[symbol].length)
		}
	}
	parts := s.parts(threads)
	return items, s.inParallel(ctx, threads, parts, func(_ *comparer, part int) error {
		return s.each(ctx, part, parts, func(entry, position uint32, key uint64) {
			items[entry] = item{key, uint64(lengths[position])<<32 | uint64(position)}
		})
	})
}

// A mender compares strings. After an error it calls all of them equal.
type mender struct {
	*comparer
	ctx   context.Context
	items []item // by entry
	err   error
}

func (m *mender) order(a, b item) int {
	if a.key != b.key || m.holdsAll(a.key) {
		return cmp.Compare(a.key, b.key)
	}
	if m.err != nil {
		return 0
	}
	var d difference
	d, m.err = m.compare(m.ctx, uint32(a.tail), uint32(b.tail))
	return cmp.Compare(d.a, d.b)
}

// insert returns the sorted entries with the grown ones in their places.
func (m *mender) insert(sorted []uint32, grown []grownEntry) []uint32 {
	for i := range grown {
		if i%batchSize == 0 && m.err == nil {
			m.err = m.ctx.Err()
		}
		grown[i].from += m.countBelow(sorted[grown[i].from:], m.items[grown[i].entry])
	}
	slices.SortFunc(grown, func(a, b grownEntry) int {
		if a.from != b.from {
			return cmp.Compare(a.from, b.from)
		}
		return m.order(m.items[a.entry], m.items[b.entry])
	})
	entries := huge.Make[uint32](len(sorted) + len(grown))[:0]
	copied := 0
	for _, g := range grown {
		entries = append(append(entries, sorted[copied:g.from]...), g.entry)
		copied = g.from
	}
	return append(entries, sorted[copied:]...)
}

// countBelow returns how many of the sorted entries come before a string. It
// doubles its steps from the start, so a small answer takes few comparisons.
func (m *mender) countBelow(sorted []uint32, target item) int {
	below := func(i int) bool { return m.order(m.items[sorted[i]], target) < 0 }
	least, probe := 0, 0
	for probe < len(sorted) && below(probe) {
		least, probe = probe+1, 2*probe+1
	}
	most := min(probe, len(sorted))
	return least + sort.Search(most-least, func(i int) bool { return !below(least + i) })
}
