package fast

// This file has the two binary searches of an axis. They have no branch on the
// keys, which would be mispredicted every other step. Instead, step & -lessBit(a, b)
// is step if a is less than b, and otherwise 0.

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// lessBit is 1 if a is less than b, and otherwise 0.
func lessBit(a, b uint64) uint64 {
	_, borrow := bits.Sub64(a, b, 0)
	return borrow
}

// countBelow returns how many of the sorted keys are less than key.
func (w words) countBelow(key uint64) int {
	var count [1]uint64
	w.countEachBelow([]uint64{key}, count[:])
	return int(count[0])
}

// fewSearches is the most searches that do not keep the processor busy.
const fewSearches = 3

// countEachBelow sets counts[i] to the countBelow of keys[i]. The searches take
// each step together, so that none waits for its own loads.
func (w words) countEachBelow(keys, counts []uint64) {
	size := uint64(len(w)) &^ 7 // size, at and step count bytes
	if size == 0 || len(keys) == 0 {
		clear(counts)
		return
	}
	// The steps add up to less than size, whatever w holds, so no load needs a
	// bounds check.
	data := unsafe.Pointer(unsafe.SliceData(w))
	load := func(at uint64) uint64 { return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(data, at))[:]) }
	// The first test chooses between the first and the last step bytes, which may
	// overlap. What is left to search is then a power of two, and halves evenly.
	step, at := uint64(1)<<((bits.Len64(size)-1)&63), counts[:len(keys)]
	for i, key := range keys {
		at[i] = (size - step) & -lessBit(load(size-step), key)
	}
	step >>= 1
	// A few searches leave the processor idle while it waits. They take two steps in
	// one, by loading all three keys that those might need.
	for ; len(keys) <= fewSearches && step >= 16; step >>= 2 {
		quarter := step / 2
		for i, key := range keys {
			from := at[i]
			below := lessBit(load(from+quarter), key) + lessBit(load(from+step), key) + lessBit(load(from+step+quarter), key)
			at[i] = from + below*quarter
		}
	}
	for ; step >= 8; step >>= 1 {
		for i, key := range keys {
			at[i] += step & -lessBit(load(at[i]+step), key)
		}
	}
	// Now at[i] is the last key that is less, or the first key if none is.
	for i, key := range keys {
		counts[i] = at[i]/8 + lessBit(load(at[i]), key)
	}
}

// A quad is four fine keys. It fills a whole number of bytes, which one load takes.
const (
	quadBytes  = 4 * fineBits / 8
	blockBytes = keyStep / 4 * quadBytes
)

// A fineBlock is the eight quads of a block, and room for loading the last.
type fineBlock [blockBytes + 8 - quadBytes]byte

// countBelow returns how many of the sorted fine keys are less than fine.
func (b *fineBlock) countBelow(fine uint64) int {
	// Keys are compared at the top of a word, where the bits beneath them cannot
	// change the result, so none needs a mask. A quad has its last key on top.
	fine <<= 64 - fineBits
	quad := func(i uint64) uint64 { return binary.LittleEndian.Uint64(b[i*quadBytes:]) << (64 - 4*fineBits) }
	// Three steps count the quads, of the first seven, whose last key is less.
	n := 4 & -lessBit(quad(3), fine)
	n += 2 & -lessBit(quad(n+1), fine)
	n += lessBit(quad(n), fine)
	// Each key of the next quad is then shifted to the top and compared.
	next := quad(n)
	return int(4*n + lessBit(next, fine) + lessBit(next<<fineBits, fine) + lessBit(next<<(2*fineBits), fine) + lessBit(next<<(3*fineBits), fine))
}
