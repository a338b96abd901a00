package bitvec

import (
	"bytes"
	"encoding/binary"
	"iter"
	"math/bits"
)

// Sampling says how densely the positions of one bit value are sampled for
// select. Each sample takes lg Len bits.
type Sampling uint

// The samplings, as logarithms of their steps.
const (
	None  Sampling = 0  // no select
	Quick Sampling = 7  // for the vectors in a query's inner loop
	Small Sampling = 10 // for those that make up the bulk of an index
)

// A Builder collects bits. The zero value is empty.
type Builder struct {
	words []uint64
	n     int
}

// Zeros returns a Builder that holds n zeros.
func Zeros(n int) *Builder { return &Builder{make([]uint64, (n+63)/64), n} }

// Set sets bit i, which the Builder already holds.
func (b *Builder) Set(i int) { b.words[i>>6] |= 1 << (i & 63) }

// Get reports whether bit i is set.
func (b *Builder) Get(i int) bool { return b.words[i>>6]>>(i&63)&1 != 0 }

// Append adds one bit.
func (b *Builder) Append(bit bool) {
	if b.n&63 == 0 {
		b.words = append(b.words, 0)
	}
	if bit {
		b.Set(b.n)
	}
	b.n++
}

// AppendUnary adds n ones and a zero.
func (b *Builder) AppendUnary(n int) {
	for range n {
		b.Append(true)
	}
	b.Append(false)
}

// Vector returns the bits, with select on the values that are sampled.
func (b *Builder) Vector(zeros, ones Sampling) Vector {
	v := Vector{n: b.n}
	var total, atSuper int
	for i := range (b.n>>blockShift + 1) * 4 {
		if i<<6&(1<<superShift-1) == 0 {
			v.supers, atSuper = binary.LittleEndian.AppendUint64(v.supers, uint64(total)), total
		}
		if i&3 == 0 {
			v.blocks = binary.LittleEndian.AppendUint16(v.blocks, uint16(total-atSuper))
		}
		var word uint64
		if i < len(b.words) {
			word = b.words[i]
		}
		v.words = binary.LittleEndian.AppendUint64(v.words, word)
		total += bits.OnesCount64(word)
	}
	v.selects = [2]Hints{b.sample(full, zeros), b.sample(0, ones)}
	return v
}

// sample returns the directory of the ones of the words XORed with flip.
func (b *Builder) sample(flip uint64, sampling Sampling) Hints {
	if sampling == None {
		return Hints{}
	}
	return NewHints(b.positions(flip), b.n, uint(sampling))
}

// positions yields those of the ones of the words XORed with flip.
func (b *Builder) positions(flip uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range b.words {
			for word ^= flip; word != 0; word &= word - 1 {
				if at := i<<6 + bits.TrailingZeros64(word); at >= b.n || !yield(at) {
					return
				}
			}
		}
	}
}

// Holds reports whether v has the bits of b, and answers rank rightly. It must
// also answer select on the zeros and on the ones, where the caller needs that.
// Its samples may be of any density.
func (v *Vector) Holds(b *Builder, selectZeros, selectOnes bool) bool {
	selects := func(d *Hints, flip uint64, needed bool) bool {
		if d.Absent() {
			return !needed
		}
		return d.Holds(b.positions(flip), b.n)
	}
	want := b.Vector(None, None)
	return v.n == want.n && bytes.Equal(v.words, want.words) &&
		bytes.Equal(v.blocks, want.blocks) && bytes.Equal(v.supers, want.supers) &&
		selects(&v.selects[0], full, selectZeros) && selects(&v.selects[1], 0, selectOnes)
}

// Bits returns a Builder with the bits of v.
func (v *Vector) Bits() *Builder {
	b := Zeros(v.n)
	for i := range b.words {
		b.words[i] = v.Word(i) & (full >> max(0, 64*(i+1)-v.n))
	}
	return b
}
