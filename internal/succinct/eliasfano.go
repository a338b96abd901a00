package succinct

// This file stores a list of numbers that never decrease, which is also
// a sparse bitmap, in the code of Elias and Fano.
//
// The low ⌊lg(u/n)⌋ bits of each of the n numbers up to u are packed, and the
// rest is written as gaps in unary: about n·(2 + lg(u/n)) bits. Get, the bitmap's
// select, takes constant time. Rank bisects the numbers that share their high
// bits. Elements count from 0.

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// An EliasFano is an immutable list of numbers that never decrease.
type EliasFano struct {
	shift uint
	low   packed.Array
	high  bitvec.Vector // element i sets bit i + its high part
}

// NewEliasFano returns the list of values, of which there is at least one, and none
// negative.
func NewEliasFano(values []int64) EliasFano {
	last := values[len(values)-1]
	shift := uint(bits.Len64(uint64(last)/uint64(len(values))|1) - 1)
	low, high := split(values, shift)
	return EliasFano{shift, low, high.Vector(bitvec.Small, bitvec.Quick)}
}

// split returns the low shift bits of each value, and the code of the others.
func split(values []int64, shift uint) (low packed.Array, high *bitvec.Builder) {
	low = packed.New(len(values), 1<<shift-1)
	high = bitvec.Zeros(len(values) + int(values[len(values)-1]>>shift) + 1)
	for i, v := range values {
		low.Set(i, uint64(v)&(1<<shift-1))
		high.Set(i + int(v>>shift))
	}
	return low, high
}

// Holds reports whether l has the given values, however it divides their bits.
func (l *EliasFano) Holds(values []int64) bool {
	// The size is tested first, since split allocates by it.
	if l.Len() != len(values) || int64(l.high.Len()-l.Len()-1) != values[len(values)-1]>>l.shift {
		return false
	}
	low, high := split(values, l.shift)
	return l.low.Equal(&low) && l.high.Holds(high, true, true)
}

// Len returns the number of elements.
func (l *EliasFano) Len() int { return l.low.Len() }

// Get returns element i.
func (l *EliasFano) Get(i int) int64 {
	return int64(l.low.Get(i)) | int64(l.high.Select1(i)-i)<<(l.shift&63)
}

// Rank returns the number of elements that are at most v, which is not negative.
func (l *EliasFano) Rank(v int64) int {
	if v>>l.shift >= int64(l.high.Len()-l.Len()) {
		return l.Len()
	}
	from, to := l.high.Run(int(v >> l.shift))
	for low := uint64(v) & (1<<l.shift - 1); from < to; {
		if middle := from + (to-from)/2; l.low.Get(middle) <= low {
			from = middle + 1
		} else {
			to = middle
		}
	}
	return from
}

// Write appends the list to w.
func (l *EliasFano) Write(w *wire.Writer) {
	w.Int(int(l.shift))
	l.low.Write(w)
	l.high.Write(w)
}

// ReadEliasFano returns the list that Write wrote, in place.
func ReadEliasFano(r *wire.Reader) EliasFano {
	l := EliasFano{uint(r.Int(62)), packed.Read(r), bitvec.Read(r)}
	if l.high.Ones() != l.Len() {
		r.Failf("a list has %d high parts and %d low ones", l.high.Ones(), l.Len())
	}
	return l
}
