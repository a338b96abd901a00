package indexfile

import (
	"math/bits"
	"unsafe"

	"github.com/gidx-pipe/gidx/internal/packed"
	"github.com/gidx-pipe/gidx/internal/wire"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// Lengths is a packed array of the lengths of a segment's pieces. Every hit is
// checked against it, so its elements take whole bytes, which spares a shift.
type Lengths struct {
	packed.Array
	data []byte // the array's own bytes
}

func writeLengths(w *wire.Writer, lengths []int64) {
	var all uint64
	for _, length := range lengths {
		all |= uint64(length)
	}
	a := packed.New(len(lengths), 1<<((bits.Len64(all)+7)&^7)-1)
	for i, length := range lengths {
		a.Set(i, uint64(length))
	}
	a.Write(w)
}

func readLengths(r *wire.Reader, pieces int) Lengths {
	again := *r
	l := Lengths{Array: readArray(r, pieces)}
	if l.Width()%8 != 0 {
		r.Failf("lengths have %d bits, which is no whole number of bytes", l.Width())
	}
	_, _, l.data = again.Word(), again.Word(), again.Bytes()
	return l
}

// Hold reports whether each hit of a pattern of m bytes lies within a piece.
func (l *Lengths) Hold(hits []structures.Hit, m int) bool {
	data, pieces := unsafe.Pointer(unsafe.SliceData(l.data)), uint(l.Len())
	stride, mask := uint(l.Width()/8), uint64(1)<<l.Width()-1
	// The load stays within data: eight spare bytes follow the last element.
	length := func(piece int) uint64 { return le.Uint64((*[8]byte)(unsafe.Add(data, uint(piece)*stride))[:]) & mask }
	// A pattern is shorter than 2^62 bytes, so an offset that is not negative
	// cannot wrap. Negative ones are gathered, which saves a branch.
	var offsets int64
	for ; len(hits) >= 2; hits = hits[2:] {
		a, b := hits[0], hits[1]
		if uint(a.Document) >= pieces || uint64(a.Offset)+uint64(m) > length(a.Document) ||
			uint(b.Document) >= pieces || uint64(b.Offset)+uint64(m) > length(b.Document) {
			return false
		}
		offsets |= a.Offset | b.Offset
	}
	if len(hits) == 1 {
		return offsets >= 0 && l.Hold([]structures.Hit{hits[0], hits[0]}, m)
	}
	return offsets >= 0
}
