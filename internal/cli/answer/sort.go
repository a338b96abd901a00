package answer

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/stages/query"
)

// A keySpace packs a hit into one word that sorts by document, offset and
// variant: its position in all documents end to end, then the variant. That
// takes fewer bits, and so fewer passes, than a document and an offset would.
type keySpace struct {
	starts      []uint64 // of each document, and the end of the last
	variantBits int
	bits        int // of a key
}

func newKeySpace(index *query.Index, variants int) (*keySpace, error) {
	s := &keySpace{starts: make([]uint64, index.NumDocuments()+1), variantBits: bits.Len(uint(variants - 1))}
	for document := range index.NumDocuments() {
		length, err := index.Length(document)
		if err != nil {
			return nil, err
		}
		s.starts[document+1] = s.starts[document] + uint64(length)
	}
	if s.bits = bits.Len64(s.starts[len(s.starts)-1]) + s.variantBits; s.bits > 64 {
		return nil, fmt.Errorf("%d patterns at once are too many for a text this long", variants)
	}
	return s, nil
}

// size returns a bound on the keys.
func (s *keySpace) size() uint64 { return s.starts[len(s.starts)-1] << s.variantBits }

func (s *keySpace) appendKeys(dst []uint64, hits []query.Hit, variant int) []uint64 {
	for _, h := range hits {
		dst = append(dst, (s.starts[h.Document]+uint64(h.Offset))<<(s.variantBits&63)|uint64(variant))
	}
	return dst
}

// appendHits decodes sorted keys.
func (s *keySpace) appendHits(dst []hit, keys []uint64) []hit {
	document, shift := 0, s.variantBits&63
	for _, key := range keys {
		position := key >> shift
		// In a repetitive collection the next hit is mostly in this document or the next.
		if position >= s.starts[document+1] {
			if document++; position >= s.starts[document+1] {
				skip, _ := slices.BinarySearch(s.starts[document+1:], position+1)
				document += skip
			}
		}
		dst = append(dst, hit{document, int(key & (1<<shift - 1)), int64(position - s.starts[document])})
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
		var next [1 << maxDigitBits]uint32
		for _, key := range keys {
			next[key>>(shift&63)&mask]++
		}
		sum := uint32(0)
		for digit, count := range next[:mask+1] {
			next[digit], sum = sum, sum+count
		}
		for _, key := range keys {
			digit := key >> (shift & 63) & mask
			scratch[next[digit]] = key
			next[digit]++
		}
		keys, scratch = scratch, keys
	}
	return keys, scratch
}
