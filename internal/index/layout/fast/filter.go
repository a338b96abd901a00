package fast

import (
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// hashBase is the base of the polynomial hash, modulo 2^64, of the filter's
// windows. A collision costs a wasted search, never a wrong answer.
const hashBase = 0x9e3779b97f4a7c15

// A window is so many bytes to the left and to the right of a point or a cut.
type window struct{ left, right int }

// A filter rules out most cuts of a pattern without a search. It is a Bloom
// filter, with all bits of a key in one word, of the text in each of several
// windows around each point that has that much text on both sides. A cut can
// have a point only if the first window that fits it is in the filter.
type filter struct {
	windows []window // the most selective first
	powers  []uint64 // for each window: hashBase to the power of its size
	bits    words
}

func power(exponent uint64) uint64 {
	result := uint64(1)
	for square := uint64(hashBase); exponent > 0; exponent, square = exponent>>1, square*square {
		if exponent&1 != 0 {
			result *= square
		}
	}
	return result
}

// filterKey scrambles the hash of the text in window number w.
func filterKey(hash uint64, w int) uint64 {
	hi, lo := bits.Mul64(hash+uint64(w)<<56, 0xd6e8feb86659fd93)
	return (hi ^ lo) * hashBase
}

// place returns the word of a key and its bits there.
func (f *filter) place(key uint64) (word int, mask uint64) {
	hi, _ := bits.Mul64(key, uint64(f.bits.len()))
	return int(hi), 1<<(key>>8&63) | 1<<(key>>14&63) | 1<<(key>>20&63) | 1<<(key>>26&63)
}

// hashPrefixes sets f.hashes[i] to the hash of the first i bytes of pattern,
// and reports whether all its bytes are in the alphabet.
func (f *Finder) hashPrefixes(pattern []byte) bool {
	f.hashes = slices.Grow(f.hashes[:0], len(pattern)+1)[:len(pattern)+1]
	hashes, codes := f.hashes[1:], &f.sides.codes
	var hash uint64
	for i, b := range pattern {
		if codes[b] == 0 {
			return false
		}
		hash = hash*hashBase + uint64(b) + 1
		hashes[i] = hash
	}
	return true
}

// sift appends to lefts the left length of each cut that may have a point,
// given the hashes of a pattern's prefixes.
func (f *filter) sift(hashes []uint64, lefts []int32) []int32 {
	m := len(hashes) - 1
	lefts = slices.Grow(lefts, m)[:m]
	n := 0
	for left := 1; left < m; {
		// Cuts up to end share a window: the first that fits.
		w, end := 0, m
		for ; w < len(f.windows) && (left < f.windows[w].left || m-left < f.windows[w].right); w++ {
			if next := f.windows[w].left; left < next && m-next >= f.windows[w].right {
				end = min(end, next)
			}
		}
		if w == len(f.windows) {
			for ; left < end; left, n = left+1, n+1 {
				lefts[n] = int32(left)
			}
			continue
		}
		size, scale := f.windows[w], f.powers[w]
		for end = min(end, m-size.right+1); left < end; left++ {
			word, mask := f.place(filterKey(hashes[left+size.right]-hashes[left-size.left]*scale, w))
			lefts[n] = int32(left)
			absent := under(0, mask&^f.bits.at(word))
			n += 1 - int(absent)
		}
	}
	return lefts[:n]
}

func (f *filter) write(w *wire.Writer) {
	w.Int(len(f.windows))
	for _, size := range f.windows {
		w.Int(size.left)
		w.Int(size.right)
	}
	w.Bytes(f.bits)
}

func (f *filter) read(in *wire.Reader) {
	for range in.Int(64) {
		size := window{in.Int(maxPattern), in.Int(maxPattern)}
		f.windows, f.powers = append(f.windows, size), append(f.powers, power(uint64(size.left+size.right)))
	}
	if f.bits = in.Bytes(); f.bits.len() == 0 {
		in.Failf("it has no bits")
	}
}
