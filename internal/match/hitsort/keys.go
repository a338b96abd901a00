package hitsort

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/stages"
)

// A Space packs a hit into a key, one word that sorts as the hit does: its
// position in all documents end to end, and below that its variant. That takes
// fewer bits, and so fewer passes of the sort, than a document and an offset.
type Space struct {
	first       int // the document that starts[0] is of
	starts      []uint64
	variantBits int
	bits        int // of a key
}

// NewSpace returns the Space for patterns with up to so many variants. Starts
// has the position of each document from first on, and then the end of the last. The first
// position is negative, as an int64, if no hit lies in so many bytes at that document's start.
func NewSpace(first int, starts []uint64, variants int) (*Space, error) {
	s := &Space{first: first, starts: starts, variantBits: bits.Len(uint(max(variants, 1) - 1))}
	s.bits = bits.Len64(starts[len(starts)-1]) + s.variantBits
	if s.bits > 64 {
		return nil, fmt.Errorf("%d strings at once are too many to sort the hits of in a text this long", variants)
	}
	return s, nil
}

// size returns a bound on the keys.
func (s *Space) size() uint64 { return s.starts[len(s.starts)-1] << s.variantBits }

func (s *Space) appendKeys(dst []uint64, hits []stages.Hit, variant int) []uint64 {
	for _, h := range hits {
		dst = append(dst, (s.starts[h.Document-s.first]+uint64(h.Offset))<<(s.variantBits&63)|uint64(variant))
	}
	return dst
}

// appendHits decodes sorted keys.
func (s *Space) appendHits(dst []Hit, keys []uint64) []Hit {
	document, shift := 0, s.variantBits&63
	for _, key := range keys {
		position := key >> shift
		// In a repetitive collection the next hit is mostly in this document or the next.
		if position >= s.starts[document+1] {
			document++
			if position >= s.starts[document+1] {
				skip, _ := slices.BinarySearch(s.starts[document+1:], position+1)
				document += skip
			}
		}
		dst = append(dst, Hit{s.first + document, int(key & (1<<shift - 1)), int64(position - s.starts[document])})
	}
	return dst
}

const (
	// maxDigitBits keeps a pass's counters and write positions in cache.
	maxDigitBits = 11
	// minRadixKeys is where clearing the counters starts to pay.
	minRadixKeys = 192
)

// radixSort sorts keys of the given width from the least significant digit up,
// in time linear in their number. It returns the two slices, which may have
// changed places.
func radixSort(keys, scratch []uint64, width int) (sorted, spare []uint64) {
	if len(keys) < minRadixKeys || slices.IsSorted(keys) {
		slices.Sort(keys)
		return keys, scratch
	}
	scratch = slices.Grow(scratch[:0], len(keys))[:len(keys)]
	passes := (width + maxDigitBits - 1) / maxDigitBits
	digitBits := (width + passes - 1) / passes
	mask := uint64(1<<digitBits-1) & (1<<maxDigitBits - 1) // the second term removes bounds checks
	for shift := 0; shift < width; shift += digitBits {
		// Count the keys of each digit, and turn the counts into starting places.
		var next [1 << maxDigitBits]uint32
		for _, key := range keys {
			next[key>>(shift&63)&mask]++
		}
		sum := uint32(0)
		for digit, count := range next[:mask+1] {
			next[digit], sum = sum, sum+count
		}
		// Deal the keys out in order, which keeps what earlier passes have sorted.
		for _, key := range keys {
			digit := key >> (shift & 63) & mask
			scratch[next[digit]] = key
			next[digit]++
		}
		keys, scratch = scratch, keys
	}
	return keys, scratch
}
