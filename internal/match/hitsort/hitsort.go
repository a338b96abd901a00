// Package hitsort puts the hits of a search, which come in no order, in the order
// of the text. It takes time linear in their number, and bounded memory.
package hitsort

import (
	"cmp"
	"context"
	"sync"

	"github.com/gidx-pipe/gidx/stages"
)

const (
	// minBitmapHits is the fewest hits for which it pays to search again and
	// sort with a bitmap.
	minBitmapHits = 1 << 20
	// partHits is how many sorted hits are passed on at a time.
	partHits = 512
	// maxPooledKeys is the most keys for which a sorter is kept for later calls.
	maxPooledKeys = 1 << 20
)

// A Hit is an occurrence of one variant of a pattern, such as one of its
// strands. Hits sort by document, then offset, then variant.
type Hit struct {
	Document, Variant int
	Offset            int64
}

// A Source passes the hits of the patterns in [from, to) to yield, until that
// returns false. Patterns come in order, and their hits in any. It may be asked
// for a pattern several times, and must then give the same hits.
type Source func(ctx context.Context, from, to int, yield func(pattern, variant int, hits []stages.Hit) bool) error

// A Sink takes one or more hits of a pattern, which it may not keep. An error
// ends the search.
type Sink func(pattern int, hits []Hit) error

// A sorter is the state of one call of Run.
type sorter struct {
	source Source
	space  *Space
	sink   Sink
	most   int // how many hits are sorted at a time, at 16 bytes each

	keys, scratch []uint64
	part          []Hit
}

var sorters = sync.Pool{New: func() any { return new(sorter) }}

// Run passes the sorted hits of each of a source's patterns in turn to sink. It takes at
// most so many bytes of memory.
func Run(ctx context.Context, space *Space, memory int, source Source, patterns int, sink Sink) error {
	s := sorters.Get().(*sorter)
	s.source, s.space, s.sink, s.most = source, space, sink, memory/16
	for first := 0; first < patterns; {
		large, err := s.sortEach(ctx, first, patterns)
		if err == nil && large < patterns {
			err = s.sortInPasses(ctx, large)
		}
		if err != nil {
			return err
		}
		first = large + 1
	}
	if cap(s.keys)+cap(s.scratch) <= 2*maxPooledKeys {
		s.source, s.space, s.sink = nil, nil, nil
		sorters.Put(s)
	}
	return nil
}

// sortEach sorts the patterns in [from, to) with one search. It stops at the
// first that has too many hits to sort at once and returns it, or else to.
func (s *sorter) sortEach(ctx context.Context, from, to int) (large int, failure error) {
	// Once the keys take more room than a bitmap of all keys, the bitmap is the
	// faster way to sort.
	most := int(min(uint64(s.most), max(s.space.size()/64, minBitmapHits)))
	current := from
	s.keys = s.keys[:0]
	err := s.source(ctx, from, to, func(pattern, variant int, hits []stages.Hit) bool {
		if pattern != current {
			failure = s.flush(ctx, current)
			current = pattern
		}
		if n := len(s.keys) + len(hits); n > cap(s.keys) {
			// The small steps by which append grows would leave four times the keys as garbage.
			s.keys = append(make([]uint64, 0, min(2*n, most+len(hits))), s.keys...)
		}
		s.keys = s.space.appendKeys(s.keys, hits, variant)
		return failure == nil && len(s.keys) <= most
	})
	err = cmp.Or(failure, err)
	if err != nil || len(s.keys) > most {
		return current, err
	}
	return to, s.flush(ctx, current)
}

// flush sorts the keys, passes their hits on and forgets them.
func (s *sorter) flush(ctx context.Context, pattern int) error {
	sorted, spare := radixSort(s.keys, s.scratch, s.space.bits)
	s.keys, s.scratch = sorted[:0], spare
	return s.emit(ctx, pattern, sorted)
}

// emit passes on the hits of sorted keys.
func (s *sorter) emit(ctx context.Context, pattern int, keys []uint64) error {
	for ; len(keys) > 0; keys = keys[len(s.part):] {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.part = s.space.appendHits(s.part[:0], keys[:min(len(keys), partHits)])
		if err := s.sink(pattern, s.part); err != nil {
			return err
		}
	}
	return nil
}
