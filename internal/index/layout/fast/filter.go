package fast

import (
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// hashBase is the base of the polynomial hash, modulo 2^64, of the filter's
// windows. A collision costs a wasted search, never a wrong answer.
const hashBase = 0x9e3779b97f4a7c15

// A window is a number of bytes to the left, and a number to the right, of a
// point or a cut.
type window struct{ left, right int }

// A filter rules out most cuts of a pattern without a search. It is a Bloom
// filter, with all bits of a key in one word. It holds the text in each of
// several windows around each point, if the point's row and column are long
// enough to fill the window. Where a cut has a point, the pattern around the cut
// equals the text around the point. So a cut has no point if the filter lacks
// its text in any one window that fits the pattern there.
type filter struct {
	windows []window // the most selective first
	powers  []uint64 // for each window: hashBase to the power of its size
	bits    words
}

// power returns hashBase to the given power, by repeated squaring.
func power(exponent uint64) uint64 {
	result, square := uint64(1), uint64(hashBase)
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 != 0 {
			result *= square
		}
		square *= square
	}
	return result
}

// filterKey scrambles the hash of the text in window number w.
func filterKey(hash uint64, w int) uint64 {
	hi, lo := bits.Mul64(hash+uint64(w)<<56, 0xd6e8feb86659fd93)
	return (hi ^ lo) * hashBase
}

// bitsOf returns the word of the filter that serves a key, and the key's bits there.
func (f *filter) bitsOf(key uint64) (word int, mask uint64) {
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

// passingCuts returns the left length of each cut that may have a point, given
// the hashes of a pattern's prefixes. It uses the memory of lefts, which is empty.
func (f *filter) passingCuts(hashes []uint64, lefts []int32) []int32 {
	m := len(hashes) - 1
	lefts = slices.Grow(lefts, m)[:m]
	passed := 0
	for left := 1; left < m; {
		w, end := f.windowFor(left, m)
		if w == len(f.windows) { // with no window to test, the cuts pass
			for ; left < end; left++ {
				lefts[passed] = int32(left)
				passed++
			}
			continue
		}
		size, scale := f.windows[w], f.powers[w]
		for ; left < end; left++ {
			// The hash of a substring follows from those of two prefixes.
			hash := hashes[left+size.right] - hashes[left-size.left]*scale
			word, mask := f.bitsOf(filterKey(hash, w))
			// Every cut is written, and kept only if no bit is absent. A branch would
			// wait for the filter's word, which often misses the cache.
			lefts[passed] = int32(left)
			absent := lessBit(0, mask&^f.bits.at(word))
			passed += 1 - int(absent)
		}
	}
	return lefts[:passed]
}

// windowFor returns the first window that fits a pattern of m bytes at the cut
// with the given left length, or the number of windows if none does. The same
// holds for the later cuts before end.
func (f *filter) windowFor(left, m int) (w, end int) {
	end = m
	for w, size := range f.windows {
		if left >= size.left && m-left >= size.right {
			return w, min(end, m-size.right+1)
		}
		// This better window takes over at the first cut that it fits, if there is one.
		if left < size.left && m-size.left >= size.right {
			end = min(end, size.left)
		}
	}
	return len(f.windows), end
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
		f.windows = append(f.windows, size)
		f.powers = append(f.powers, power(uint64(size.left+size.right)))
	}
	f.bits = in.Bytes()
	if f.bits.len() == 0 || len(f.bits)%8 != 0 {
		in.Failf("its bits take %d bytes", len(f.bits))
	}
}
