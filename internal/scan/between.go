package scan

import (
	"encoding/binary"
	"math/bits"
)

const (
	// byteValues bounds the values of a scanned byte, which leaves its top bit free.
	byteValues = 128
	// spareBytes follow the last scanned byte, so that a load need not stop there.
	spareBytes = 64
)

// betweenPortable writes to dst each index in [from, to) whose value is in
// [lo, hi), and returns their number. It tests eight values at a time: adding
// 128-lo must set a byte's top bit, and adding 128-hi must not.
func betweenPortable(dst []uint32, values []byte, from, to, lo, hi int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	least, beyond := uint64(byteValues-lo)*ones, uint64(byteValues-hi)*ones
	n := 0
	for ; from < to; from += 8 {
		word := binary.LittleEndian.Uint64(values[from : from+8])
		for inside := (word + least) &^ (word + beyond) & highs; inside != 0; inside &= inside - 1 {
			if i := from + bits.TrailingZeros64(inside)/8; i < to {
				dst[n] = uint32(i)
				n++
			}
		}
	}
	return n
}
