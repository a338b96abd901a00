package simd

// This file finds the bytes of an array that lie in a range, many at a time.

import (
	"encoding/binary"
	"math/bits"
)

// Spare is how many bytes must follow the last that is scanned, so that a load need not
// stop there. The format of the grid `scan` has that many.
const Spare = 64

// FindBetween writes to dst each index in [from, to) whose value is from least to greatest,
// and returns their number. Dst needs room for every index.
func FindBetween(dst []uint32, values []byte, from, to int, least, greatest byte) int {
	return find(dst, values, from, to, least, greatest)
}

// findPortable tests eight values at a time.
func findPortable(dst []uint32, values []byte, from, to int, least, greatest byte) int {
	const ones = 0x0101010101010101
	n, lows, highs := 0, uint64(least)*ones, uint64(greatest)*ones
	for ; from < to; from += 8 {
		word := binary.LittleEndian.Uint64(values[from : from+8])
		// Each turn takes the lowest byte that is in range, and clears its bit.
		for inside := atLeast(word, lows) & atLeast(highs, word); inside != 0; inside &= inside - 1 {
			i := from + bits.TrailingZeros64(inside)/8
			if i < to {
				dst[n] = uint32(i)
				n++
			}
		}
	}
	return n
}

// atLeast sets the top bit of each byte in which a is at least b. Where their
// top bits are equal, the difference of the other seven decides.
func atLeast(a, b uint64) uint64 {
	const tops = 0x8080808080808080
	// With a's top bits set and b's cleared, no byte borrows from the next, and a
	// byte keeps its top bit only if a's seven bits are at least b's.
	lowBitsAtLeast := (a | tops) - (b &^ tops)
	return (a&^b | lowBitsAtLeast&^(a^b)) & tops
}
