// Package packed stores unsigned integers in as few bits as they need, and
// reads them in place.
//
// Element i of width w occupies bits [i·w, (i+1)·w) of a little-endian bit
// string, counted from 0. Eight spare bytes follow, so that reading an element
// is one unaligned load, a shift and a mask. A load holds 57 bits at any
// alignment, so wider elements take all 64.
package packed

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// MaxWidth is the most bits that one load yields at any alignment.
const MaxWidth = 57

// maxLen keeps bit positions far from overflow.
const maxLen = 1 << 48

// An Array is a fixed number of integers of one width. The zero value is
// empty. Reading is safe for concurrent use.
type Array struct {
	data  []byte
	n     uint
	width uint
	mask  uint64
}

// Width returns the bits needed for values up to and including largest.
func Width(largest uint64) int {
	if w := bits.Len64(largest); w <= MaxWidth {
		return w
	}
	return 64
}

// New returns n zeros, each with room for values up to and including largest.
func New(n int, largest uint64) Array {
	width := Width(largest)
	return view(make([]byte, size(n, width)), n, width)
}

// Of packs values, none of them negative, as tightly as the largest allows.
func Of[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int32 | ~int64 | ~int](values []T) Array {
	var all uint64
	for _, v := range values {
		all |= uint64(v)
	}
	a := New(len(values), all)
	var word uint64
	var filled, at uint
	for _, v := range values {
		word |= uint64(v) << filled
		if filled += a.width; filled >= 64 {
			binary.LittleEndian.PutUint64(a.data[at:], word)
			at += 8
			filled -= 64
			word = uint64(v) >> (a.width - filled)
		}
	}
	binary.LittleEndian.PutUint64(a.data[at:], word)
	return a
}

func size(n, width int) int { return (n*width+63)/64*8 + 8 }

func view(data []byte, n, width int) Array {
	return Array{data: data, n: uint(n), width: uint(width), mask: 1<<width - 1}
}

// Len returns the number of elements.
func (a *Array) Len() int { return int(a.n) }

// Width returns the bits that each element takes.
func (a *Array) Width() int { return int(a.width) }

// Get returns element i. It panics if i is out of range.
func (a *Array) Get(i int) uint64 {
	if uint(i) >= a.n {
		panic(errRange)
	}
	bit := uint(i) * a.width
	return load(a.data, bit>>3) >> (bit & 7) & a.mask
}

// Search returns the first index in [from, to) whose element is at least v, or
// to. Those elements must be sorted. It has no branch on them, which would be
// mispredicted every other step.
func (a *Array) Search(from, to int, v uint64) int {
	for n := to - from; n > 0; n >>= 1 {
		_, below := bits.Sub64(a.Get(from+(n-1)>>1), v, 0)
		from += (n + 1) >> 1 & -int(below)
	}
	return from
}

// Equal reports whether a and b have the same elements, whatever their widths.
func (a *Array) Equal(b *Array) bool {
	if a.n != b.n {
		return false
	}
	if a.width == b.width {
		return a.n == 0 || bytes.Equal(a.data, b.data)
	}
	for i := range a.Len() {
		if a.Get(i) != b.Get(i) {
			return false
		}
	}
	return true
}

// Bytes returns the bit string and the spare bytes after it, for code that
// decodes many elements at once.
func (a *Array) Bytes() []byte { return a.data }

// Set stores v, which must fit the width, as element i.
func (a *Array) Set(i int, v uint64) {
	if uint(i) >= a.n {
		panic(errRange)
	}
	store(a.data, uint(i)*a.width, a.mask, v)
}

// load reads the word at byte at. It skips the bounds checks of slicing, which
// would double the cost of Get: the caller has checked the element's index,
// and the length of data was checked against the number of elements.
func load(data []byte, at uint) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(data)), at))[:])
}

// Write appends the array to w: its length, its width and its bytes.
func (a *Array) Write(w *wire.Writer) {
	w.Int(int(a.n))
	w.Int(int(a.width))
	if a.data == nil {
		w.Bytes(make([]byte, size(0, 0)))
		return
	}
	w.Bytes(a.data)
}

// Read returns the array that Write wrote, in place, or fails r and returns an
// empty one. Elements of width 0 take no room, so a caller that loops or
// allocates by Len checks it first.
func Read(r *wire.Reader) Array {
	n, width := r.Int(maxLen), readWidth(r)
	data := readBits(r, n, width)
	if r.Err() != nil {
		return Array{}
	}
	return view(data, n, width)
}

func readWidth(r *wire.Reader) int {
	width := r.Int(64)
	if width > MaxWidth && width < 64 {
		r.Failf("no integer is stored in %d bits", width)
	}
	return width
}

func readBits(r *wire.Reader, n, width int) []byte {
	data := r.Bytes()
	if len(data) != size(n, width) {
		r.Failf("%d elements of %d bits are stored in %d bytes", n, width, len(data))
		return data
	}
	spare := data[n*width/8:]
	if spare[0]>>(n*width%8) != 0 || bytes.Count(spare[1:], []byte{0}) != len(spare)-1 {
		r.Failf("the bits after the last of %d elements are not zero", n)
	}
	return data
}

// errRange is a runtime.Error, like that of an index past the end of a slice.
var errRange error = rangeError{}

type rangeError struct{}

func (rangeError) Error() string { return "index out of range of a packed array" }
func (rangeError) RuntimeError() {}
