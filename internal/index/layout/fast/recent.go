package fast

import (
	"sync"
	"sync/atomic"
)

const (
	// longRead is the size from which a read goes through recent output.
	longRead = 16 << 10
	// recentBytes is how much output is kept, and recentPart the most that is
	// added at a time.
	recentBytes = 4 << 20
	recentPart  = recentBytes / 8
	// recentLength is the length from which copying a symbol beats expanding it.
	recentLength = 24
	recentSlots  = 1 << 15
)

// recent is a ring of the latest output of long reads, with the places of the
// symbols in it. The next document of a repetitive collection is mostly the
// same symbols, and is then written at the speed of copying.
type recent struct {
	owner uint64 // the index that the symbols belong to
	// Places count the bytes of all output so far; modulo recentBytes they
	// index text. The part being written is [start, end).
	start, end uint64
	text       [recentBytes]byte
	slots      [recentSlots]struct {
		symbol int
		place  uint64
	}
}

var (
	recents = sync.Pool{New: func() any { return new(recent) }}
	owners  atomic.Uint64
)

// extractLong is Extract for a long read.
func (x *Index) extractLong(dst []byte, root int, offset int64) error {
	c := recents.Get().(*recent)
	if c.owner != x.id {
		c.owner, c.end = x.id, c.end+2*recentBytes // every place is now too old
	}
	for len(dst) > 0 {
		part := c.next(min(len(dst), recentPart))
		if err := x.rules.extract(part, root, offset, c); err != nil {
			return err // c is dropped, as some of its symbols are unfinished
		}
		dst, offset = dst[copy(dst, part):], offset+int64(len(part))
	}
	recents.Put(c)
	return nil
}

// next returns room for the next part of output.
func (c *recent) next(n int) []byte {
	if c.start = c.end; c.start%recentBytes+uint64(n) > recentBytes {
		c.start += recentBytes - c.start%recentBytes
	}
	c.end = c.start + uint64(n)
	return c.text[c.start%recentBytes:][:n]
}

// repeat writes a symbol from earlier output, if it is there, at an offset of
// the current part, and returns the bytes written. Either way it notes that the
// symbol is, or is about to be, at that offset.
func (c *recent) repeat(symbol int, length uint64, at int) (written int) {
	slot, here := &c.slots[symbol%recentSlots], c.start+uint64(at)
	if slot.symbol == symbol && c.end-slot.place <= recentBytes && length <= here-slot.place {
		written = copy(c.text[here%recentBytes:][:min(length, c.end-here)], c.text[slot.place%recentBytes:])
	}
	if length <= c.end-here {
		slot.symbol, slot.place = symbol, here
	}
	return written
}
