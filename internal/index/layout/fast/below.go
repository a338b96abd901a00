package fast

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// The searches here have no branch on the keys, which would be mispredicted
// every other step.

// under is 1 if a is less than b, and otherwise 0.
func under(a, b uint64) uint64 {
	_, borrow := bits.Sub64(a, b, 0)
	return borrow
}

// countBelow returns how many of the sorted keys are less than key.
func (w words) countBelow(key uint64) int {
	size := uint64(len(w)) &^ 7
	if size == 0 {
		return 0
	}
	// The steps add up to less than size, whatever w holds, so none needs a bounds check.
	data := unsafe.Pointer(unsafe.SliceData(w))
	load := func(at uint64) uint64 { return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(data, at))[:]) }
	step := uint64(1) << ((bits.Len64(size) - 1) & 63)
	at := (size - step) & -under(load(size-step), key)
	for step >>= 1; step >= 8; step >>= 1 {
		at += step & -under(load(at+step), key)
	}
	return int(at/8 + under(load(at), key))
}

// A quad is four fine keys. It fills a whole number of bytes, which one load takes.
const (
	quadBytes  = 4 * fineBits / 8
	blockBytes = keyStep / 4 * quadBytes
)

// A fineBlock is the eight quads of a block, and room for loading the last.
type fineBlock [blockBytes + 8 - quadBytes]byte

// countBelow returns how many of the sorted keys are less than fine. It unpacks
// none of them: once a key is at the top of a word, what lies beneath it cannot
// change the comparison.
func (b *fineBlock) countBelow(fine uint64) int {
	fine <<= 64 - fineBits
	quad := func(i uint64) uint64 { return binary.LittleEndian.Uint64(b[i*quadBytes:]) << (64 - 4*fineBits) }
	n := 4 & -under(quad(3), fine)
	n += 2 & -under(quad(n+1), fine)
	n += under(quad(n), fine)
	last := quad(n)
	return int(4*n + under(last, fine) + under(last<<fineBits, fine) + under(last<<(2*fineBits), fine) + under(last<<(3*fineBits), fine))
}
