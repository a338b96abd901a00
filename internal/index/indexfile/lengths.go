package indexfile

import (
	"math/bits"
	"unsafe"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// Lengths is a packed array of the lengths of a segment's pieces. Every hit is
// checked against it, so its elements take whole bytes, which spares a shift.
type Lengths struct {
	packed.Array
	shortest uint64 // no piece is shorter; [Stored.Table] sets it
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
	l := Lengths{Array: readArray(r, pieces)}
	if l.Width()%8 != 0 {
		r.Failf("lengths have %d bits, which is no whole number of bytes", l.Width())
	}
	return l
}

// Hold reports whether each hit of a pattern of m bytes lies within a piece.
func (l *Lengths) Hold(hits []stages.Hit, m int) bool {
	// Where pieces are about equally long, as genomes are, few hits lie past the end of
	// the shortest. The others need no look at a length.
	if l.shortest >= uint64(m) && allWithin(hits, stages.Hit{Document: l.Len() - 1, Offset: int64(l.shortest) - int64(m)}) {
		return true
	}
	data, pieces := unsafe.Pointer(unsafe.SliceData(l.Bytes())), uint(l.Len())
	stride, mask := uint(l.Width()/8), uint64(1)<<l.Width()-1
	for i := range hits {
		piece, offset := uint(hits[i].Document), uint64(hits[i].Offset)
		if piece >= pieces {
			return false
		}
		// The load stays within the array: eight spare bytes follow the last element.
		length := le.Uint64((*[8]byte)(unsafe.Add(data, piece*stride))[:]) & mask
		if offset > length || length-offset < uint64(m) {
			return false
		}
	}
	return true
}

// allWithinPortable reports whether each hit has a document and an offset from 0 to
// those of last, which are not negative.
func allWithinPortable(hits []stages.Hit, last stages.Hit) bool {
	for _, hit := range hits {
		if uint(hit.Document) > uint(last.Document) || uint64(hit.Offset) > uint64(last.Offset) {
			return false
		}
	}
	return true
}
