package succinct

// This file stores a permutation of 0..n-1 with its inverse, after
// Munro, Raman, Raman and Rao's "Succinct Representations of Permutations".
//
// The permutation is a packed array. Along each cycle longer than t, every t-th
// element is marked and points back to the mark before it. The inverse of j is
// found by going forward from j to a mark, back by its pointer, and forward
// until j comes next. That is (1 + 1/t)·n lg n + n bits and t+1 steps: t is the
// paper's 1/ε.
//
// A permutation that keeps every element within its aligned block of 2^k is
// stored in k bits per element rather than lg n.

import (
	"context"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// MaxStep is the largest t.
const MaxStep = 1024

// A Permutation is immutable.
type Permutation struct {
	step   int
	images packed.Array // the low bits; the others are those of the index
	marks  bitvec.Vector
	back   packed.Array // for each mark, the low bits of the mark before it
}

// NewPermutation returns the permutation that maps i to images[i], with a mark
// at every step elements of a cycle.
func NewPermutation(ctx context.Context, images []uint32, step int) (Permutation, error) {
	var moved uint32
	for i, image := range images {
		moved |= image ^ uint32(i)
	}
	mask := uint64(1)<<bits.Len32(moved) - 1
	p := Permutation{step: step, images: packed.New(len(images), mask)}
	seen, marks := bitvec.Zeros(len(images)), bitvec.Zeros(len(images))
	var pointers [][2]int // a mark, and the one before it
	visited := 0
	for first, image := range images {
		p.images.Set(first, uint64(image)&mask)
		last := first
		for at, length := first, 0; !seen.Get(at); at, length = int(images[at]), length+1 {
			if visited++; visited&0xffff == 0 && ctx.Err() != nil {
				return p, ctx.Err()
			}
			if seen.Set(at); length == step {
				marks.Set(at)
				pointers, last, length = append(pointers, [2]int{at, last}), at, 0
			}
		}
		if last != first {
			marks.Set(first)
			pointers = append(pointers, [2]int{first, last})
		}
	}
	p.marks, p.back = marks.Vector(bitvec.None, bitvec.None), packed.New(len(pointers), mask)
	for _, pointer := range pointers {
		p.back.Set(p.marks.Rank1(pointer[0]), uint64(pointer[1])&mask)
	}
	return p, ctx.Err()
}

// Holds reports whether p maps each i to images[i], and inverts that in the given
// number of steps. Its marks may stand anywhere that allows this.
func (p *Permutation) Holds(images []uint32, step int) bool {
	if p.step != step || p.Len() != len(images) || p.images.Width() > 32 ||
		!p.marks.Holds(p.marks.Bits(), false, false) || p.back.Len() != p.marks.Ones() {
		return false
	}
	for i, image := range images {
		if p.Get(i) != int(image) {
			return false
		}
	}
	// Walk from each mark to the next, which must be near and point back. The
	// elements that these walks miss lie on cycles without a mark.
	seen := bitvec.Zeros(len(images))
	for mark := range images {
		if !p.marks.Get(mark) {
			continue
		}
		next, near := p.walk(images, mark, seen)
		if !near || next&(-1<<p.images.Width())|int(p.back.Get(p.marks.Rank1(next))) != mark {
			return false
		}
	}
	for first := range images {
		if !seen.Get(first) {
			if _, near := p.walk(images, first, seen); !near {
				return false
			}
		}
	}
	return true
}

// walk follows the cycle of first to the next mark, or back to first, and notes the
// elements in seen. It reports whether that took at most p.step steps.
func (p *Permutation) walk(images []uint32, first int, seen *bitvec.Builder) (end int, near bool) {
	end = first
	for range p.step {
		seen.Set(end)
		end = int(images[end])
		if end == first || p.marks.Get(end) {
			return end, true
		}
	}
	return end, false
}

// Len returns n.
func (p *Permutation) Len() int { return p.images.Len() }

// Get returns the image of i.
func (p *Permutation) Get(i int) int {
	return i&(-1<<(p.images.Width()&63)) | int(p.images.Get(i))
}

// Inverse returns the element whose image is j. If the stored bytes are no
// permutation it may return -1.
func (p *Permutation) Inverse(j int) int {
	block := j & (-1 << (p.images.Width() & 63))
	at, left := j, p.step
	for ; !p.marks.Get(at); left-- {
		next := block | int(p.images.Get(at))
		if next == j {
			return at
		}
		if at = next; left == 0 {
			return -1
		}
	}
	for at = block | int(p.back.Get(p.marks.Rank1(at))); left >= 0; left-- {
		next := block | int(p.images.Get(at))
		if next == j {
			return at
		}
		at = next
	}
	return -1
}

// Write appends the permutation to w.
func (p *Permutation) Write(w *wire.Writer) {
	w.Int(p.step)
	p.images.Write(w)
	p.marks.Write(w)
	p.back.Write(w)
}

// ReadPermutation returns the permutation that Write wrote, in place. Its Len is
// backed by bytes of the section.
func ReadPermutation(r *wire.Reader) Permutation {
	p := Permutation{r.Int(MaxStep), packed.Read(r), bitvec.Read(r), packed.Read(r)}
	if p.marks.Len() != p.Len() {
		r.Failf("a permutation of %d has marks for %d", p.Len(), p.marks.Len())
	}
	return p
}
