package fast

import (
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// hashBase is the base of the polynomial hash, modulo 2^64, of the filter's
// windows. A collision costs a wasted search, never a wrong answer.
const hashBase = 0x9e3779b97f4a7c15

// keyMultiplier scrambles a hash into a key.
const keyMultiplier = 0xd6e8feb86659fd93

// probeBatch is the most cuts that one call of probe tests.
const probeBatch = 64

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
	hi, lo := bits.Mul64(hash+uint64(w)<<56, keyMultiplier)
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
	// Two bytes are added in one step, which halves the multiplications that wait
	// for each other.
	const baseSquared = hashBase * hashBase % (1 << 64)
	for len(pattern) >= 2 && len(hashes) >= 2 {
		if codes[pattern[0]] == 0 || codes[pattern[1]] == 0 {
			return false
		}
		first, second := uint64(pattern[0])+1, uint64(pattern[1])+1
		hashes[0] = hash*hashBase + first
		hashes[1] = first*hashBase + second
		hash = hash*baseSquared + hashes[1]
		hashes[1] = hash
		pattern, hashes = pattern[2:], hashes[2:]
	}
	if len(pattern) == 0 {
		return true
	}
	hashes[0] = hash*hashBase + uint64(pattern[0]) + 1
	return codes[pattern[0]] != 0
}

// passingCuts returns the left length of each cut that may have a point, given
// the hashes of a pattern's prefixes. It uses the memory of lefts, which is empty.
func (f *filter) passingCuts(hashes []uint64, lefts []int32) []int32 {
	m := len(hashes) - 1
	for first := 1; first < m; first += probeBatch {
		// A batch of cuts may need several windows. All are probed before any result
		// is looked at, so that their cache misses overlap.
		var passed uint64
		for left, last := first, min(first+probeBatch, m); left < last; {
			w, end := f.windowFor(left, m)
			n := min(end, last) - left
			some := ^uint64(0) >> (64 - n) // with no window to test, the cuts pass
			if w < len(f.windows) {
				some = f.probe(w, hashes[left-f.windows[w].left:][:n], hashes[left+f.windows[w].right:])
			}
			passed |= some << (left - first)
			left += n
		}
		for ; passed != 0; passed &= passed - 1 {
			lefts = append(lefts, int32(first+bits.TrailingZeros64(passed)))
		}
	}
	return f.confirm(hashes, lefts)
}

// probePortable tests the text of up to probeBatch cuts in window number w. It is
// given the hashes of the prefixes before and through each window, and returns a
// bit for each cut that passes. It has no branch on the filter's words, which
// often miss the cache.
func (f *filter) probePortable(w int, starts, ends []uint64) (passed uint64) {
	for i, start := range starts {
		absent := lessBit(0, f.missingBits(w, start, ends[i]))
		passed |= (1 - absent) << (i & 63)
	}
	return passed
}

// missingBits returns those bits of one window's key that the filter lacks.
func (f *filter) missingBits(w int, start, end uint64) uint64 {
	// The hash of a substring follows from those of two prefixes.
	word, mask := f.bitsOf(filterKey(end-start*f.powers[w], w))
	return mask &^ f.bits.at(word)
}

// confirm keeps the cuts that pass in every window that fits them. Most cuts of a
// long pattern that pass in one window do so by chance, and fail in another.
func (f *filter) confirm(hashes []uint64, lefts []int32) []int32 {
	m := len(hashes) - 1
	for w, size := range f.windows {
		if size.left+size.right > m {
			continue
		}
		kept := 0
		for _, left := range lefts {
			lefts[kept] = left
			kept++
			if from, to := int(left)-size.left, int(left)+size.right; from >= 0 && to <= m {
				kept -= int(lessBit(0, f.missingBits(w, hashes[from], hashes[to])))
			}
		}
		lefts = lefts[:kept]
	}
	return lefts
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
