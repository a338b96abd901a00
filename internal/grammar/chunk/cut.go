package chunk

import (
	"encoding/binary"
	"math"
	"math/bits"
)

const (
	// window is how many bytes before a position decide whether it is a cut:
	// one load, so that no hash has to roll and positions are tested in parallel.
	window = 8
	// mixer is 2^64 over the golden ratio, for multiplicative hashing.
	mixer = 0x9e3779b97f4a7c15
	// everyByte times a byte is a word of that byte.
	everyByte = 0x0101010101010101
)

// A cutter finds the ends of chunks. It never cuts between equal bytes, so a
// run of window or more of them is seen whole.
type cutter struct {
	shortest, longest int
	threshold         uint64 // a window that hashes below it ends a chunk
}

func newCutter(average int) cutter {
	shortest := max(window, average/4)
	return cutter{shortest, 8 * average, math.MaxUint64 / uint64(average-shortest)}
}

// reach is how many bytes cut may look at.
func (c cutter) reach() int { return c.longest + window }

// cut returns the length of the chunk that text starts with, or 0 if it starts
// with a run. Text holds reach bytes, or else the rest of the document. The cut
// is firm if it follows from the chunk itself and a different byte after it.
func (c cutter) cut(text []byte) (length int, firm bool) {
	text = text[:min(len(text), c.reach())]
	for end := window; end <= len(text); end++ {
		w := binary.LittleEndian.Uint64(text[end-window : end])
		if w == bits.RotateLeft64(w, 8) {
			return end - window, false
		}
		if w*mixer < c.threshold && end >= c.shortest && end <= c.longest && end < len(text) && text[end] != text[end-1] {
			return end, true
		}
	}
	if len(text) <= c.longest {
		return len(text), false
	}
	return c.fallback(text), false
}

// fallback cuts where the hash is least. A fixed length would cut periodic
// text in every phase, and copies at different offsets differently for good.
func (c cutter) fallback(text []byte) int {
	best, least := c.longest, uint64(math.MaxUint64)
	for end := c.shortest; end <= c.longest; end++ {
		if h := binary.LittleEndian.Uint64(text[end-window:end]) * mixer; h <= least && text[end] != text[end-1] {
			best, least = end, h
		}
	}
	return best
}

// runLength returns how many bytes equal to b text starts with.
func runLength(text []byte, b byte) int {
	n, word := 0, uint64(b)*everyByte
	for n+8 <= len(text) && binary.LittleEndian.Uint64(text[n:]) == word {
		n += 8
	}
	for n < len(text) && text[n] == b {
		n++
	}
	return n
}
