package fast

import (
	"sync"
	"sync/atomic"
)

const (
	// longRead is the size from which a read goes through an outputCache.
	longRead = 16 << 10
	// cacheBytes is how much output a cache keeps.
	cacheBytes = 4 << 20
	// cachePart is the most output that is added to it at a time.
	cachePart = cacheBytes / 8
	// cachedLength is the length from which copying a symbol beats expanding it.
	cachedLength = 24
	cacheSlots   = 1 << 15
)

// An outputCache is a ring buffer with the latest output of long reads, and a
// table of where symbols stand in it. The next document of a repetitive
// collection is mostly the same symbols, and is then written by copying.
//
// Positions count the bytes of all output so far. A position modulo cacheBytes is
// an index of text, and holds good while it is at most cacheBytes before end.
type outputCache struct {
	indexID    uint64 // of the Index that the symbols belong to
	start, end uint64 // the positions of the part that is being written
	text       [cacheBytes]byte
	slots      [cacheSlots]struct { // by symbol, modulo their number
		symbol   int
		position uint64
	}
}

var (
	outputCaches = sync.Pool{New: func() any { return new(outputCache) }}
	lastIndexID  atomic.Uint64
)

// extractLong is extract for a long read. It expands each part of the text into
// the cache, and copies it from there to dst.
func (x *Index) extractLong(dst []byte, symbol int, offset int64) error {
	cache := outputCaches.Get().(*outputCache)
	if cache.indexID != x.id {
		// Skipping ahead makes every slot too old, which is cheaper than clearing them.
		cache.indexID = x.id
		cache.end += 2 * cacheBytes
	}
	for len(dst) > 0 {
		part := cache.nextPart(min(len(dst), cachePart))
		if err := x.rules.extract(part, symbol, offset, cache); err != nil {
			return err // the cache is dropped, as some of its symbols are unfinished
		}
		copy(dst, part)
		dst = dst[len(part):]
		offset += int64(len(part))
	}
	outputCaches.Put(cache)
	return nil
}

// nextPart returns room for the next n bytes of output.
func (c *outputCache) nextPart(n int) []byte {
	c.start = c.end
	if c.start%cacheBytes+uint64(n) > cacheBytes { // a part must not wrap round
		c.start += cacheBytes - c.start%cacheBytes
	}
	c.end = c.start + uint64(n)
	return c.text[c.start%cacheBytes:][:n]
}

// copySymbol writes a symbol at an offset of the current part, if it can copy the
// symbol from earlier output, and returns the bytes written. If it returns 0, the
// caller must write the symbol there.
func (c *outputCache) copySymbol(symbol int, length uint64, at int) (written int) {
	slot, here := &c.slots[symbol%cacheSlots], c.start+uint64(at)
	// The earlier copy must be neither overwritten nor unfinished.
	if slot.symbol == symbol && c.end-slot.position <= cacheBytes && length <= here-slot.position {
		written = copy(c.text[here%cacheBytes:][:min(length, c.end-here)], c.text[slot.position%cacheBytes:])
	}
	// The new copy will last longer than the old, but counts only if it is whole.
	if length <= c.end-here {
		slot.symbol, slot.position = symbol, here
	}
	return written
}
