package hitsort

import (
	"context"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/stages"
)

// histogramBits is the logarithm of the number of buckets into which the keys
// are divided to plan passes. Tests lower it.
var histogramBits = 18

// sortInPasses sorts any number of hits of one pattern in bounded memory and
// without temporary files. Finding a hit costs far less than printing it, so it
// searches several times, and each pass keeps only the keys of one range.
func (s *sorter) sortInPasses(ctx context.Context, pattern int) error {
	// A bitmap holds 64 possible keys in the memory that a list needs for one.
	bitmapKeys := 64 * uint64(s.most)
	if all := s.space.size(); all <= bitmapKeys {
		return s.bitmapPass(ctx, pattern, 0, all)
	}
	// A first search counts the hits in each bucket of keys.
	shift := max(0, s.space.bits-histogramBits)
	histogram := make([]int, 1<<(s.space.bits-shift))
	err := s.searchKeys(ctx, pattern, func(keys []uint64) {
		for _, key := range keys {
			histogram[key>>shift]++
		}
	})
	for from := 0; err == nil && from < len(histogram); {
		if histogram[from] == 0 {
			from++
			continue
		}
		// A list can take the buckets from here on until their hits fill it.
		to := from + 1
		for sum := histogram[from]; to < len(histogram) && sum+histogram[to] <= s.most; to++ {
			sum += histogram[to]
		}
		// A bitmap can take a fixed number of buckets. Where hits are dense that
		// reaches further.
		pass := s.listPass
		if bitmapTo := min(from+int(bitmapKeys>>shift), len(histogram)); bitmapTo >= to {
			pass, to = s.bitmapPass, bitmapTo
		}
		err = pass(ctx, pattern, uint64(from)<<shift, uint64(to-from)<<shift)
		from = to
	}
	return err
}

// searchKeys passes the keys of all hits of a pattern to visit.
func (s *sorter) searchKeys(ctx context.Context, pattern int, visit func(keys []uint64)) error {
	var keys []uint64
	return s.source(ctx, pattern, pattern+1, func(_, variant int, hits []stages.Hit) bool {
		keys = s.space.appendKeys(keys[:0], hits, variant)
		visit(keys)
		return true
	})
}

// listPass passes on the hits whose keys lie in [first, first+span).
func (s *sorter) listPass(ctx context.Context, pattern int, first, span uint64) error {
	s.keys = s.keys[:0]
	err := s.searchKeys(ctx, pattern, func(keys []uint64) {
		for _, key := range keys {
			if key-first <= span-1 { // a span of 2^64 has wrapped round to 0
				s.keys = append(s.keys, key)
			}
		}
	})
	if err != nil {
		return err
	}
	return s.flush(ctx, pattern)
}

// bitmapPass is listPass with a bit for each key of the range.
func (s *sorter) bitmapPass(ctx context.Context, pattern int, first, span uint64) error {
	words := int((span + 63) / 64)
	bitmap := slices.Grow(s.keys[:0], words)[:words]
	clear(bitmap)
	err := s.searchKeys(ctx, pattern, func(keys []uint64) {
		for _, key := range keys {
			if bit := key - first; bit < span {
				bitmap[bit/64] |= 1 << (bit % 64)
			}
		}
	})
	var keys []uint64
	for i := 0; i < words && err == nil; i++ {
		for word := bitmap[i]; word != 0; word &= word - 1 {
			keys = append(keys, first+64*uint64(i)+uint64(bits.TrailingZeros64(word)))
		}
		if len(keys) >= partHits || i == words-1 {
			err = s.emit(ctx, pattern, keys)
			keys = keys[:0]
		}
	}
	return err
}
