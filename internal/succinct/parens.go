package succinct

// This file searches a string of parentheses by excess, with the range
// min tree of Navarro and Sadakane's "Fully Functional Static and Dynamic
// Succinct Trees".
//
// A one opens and a zero closes. The excess at position i, from 0 to Len, is the
// ones less the zeros before it, and is never negative. A search tries a table
// for each byte, the lowest excess of each word, and then a tree of the minima
// of 512 bits with fan-out 8, which add a sixth to the bits. Its time is
// logarithmic, to base 8, in the distance, and so has at most 8 levels to climb.

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	fanOut    = 8
	blockBits = 64 * fanOut
)

// A parens is an immutable string of parentheses.
type parens struct {
	bitvec.Vector
	// dips gives, for each word, how far the excess sinks below that at its start.
	dips []byte
	// minima[0] has the lowest excess of each block, both its ends included, and
	// each later level the lowest of fanOut entries of the one before.
	minima []packed.Array
}

// newParens adds the search structures to v.
func newParens(v bitvec.Vector) parens {
	s := parens{Vector: v, dips: make([]byte, words(v.Len()))}
	level := make([]int, (len(s.dips)+fanOut-1)/fanOut)
	excess := 0
	for i := range s.dips {
		start, lowest, word := excess, excess, s.padded(i)
		for range 8 {
			lowest = min(lowest, excess-int(table.dip[byte(word)]))
			excess += 2*bits.OnesCount8(byte(word)) - 8
			word >>= 8
		}
		s.dips[i] = byte(start - lowest)
		if i%fanOut == 0 || lowest < level[i/fanOut] {
			level[i/fanOut] = lowest
		}
	}
	for s.minima = append(s.minima, packed.Of(level)); len(level) > fanOut; {
		var above []int
		for group := range slices.Chunk(level, fanOut) {
			above = append(above, slices.Min(group))
		}
		level, s.minima = above, append(s.minima, packed.Of(above))
	}
	return s
}

// Holds is [bitvec.Vector.Holds], and also checks the search structures.
func (s *parens) Holds(b *bitvec.Builder, selectZeros, selectOnes bool) bool {
	if !s.Vector.Holds(b, selectZeros, selectOnes) {
		return false
	}
	want := newParens(s.Vector)
	return bytes.Equal(s.dips, want.dips) &&
		slices.EqualFunc(s.minima, want.minima, func(a, b packed.Array) bool { return a.Equal(&b) })
}

func words(n int) int { return n>>6 + 1 }

// padded returns word i with opening parentheses after the end of the string.
func (s *parens) padded(i int) uint64 { return s.Word(i) | ^uint64(0)<<(s.Len()-i<<6) }

// excessAt returns the excess at position i.
func (s *parens) excessAt(i int) int { return 2*s.Rank1(i) - i }

// Forward returns the first position after i whose excess is drop below that
// at i, which the caller knows and passes. Drop is at least 1. The result is
// past Len if there is none.
func (s *parens) Forward(i, excess, drop int) int {
	target, w := excess-drop, i>>6
	word := s.Word(w) >> (i & 63)
	if drop <= 64 {
		if n := forwardInWord(word|^(^uint64(0)>>(i&63)), drop); n > 0 {
			return i + n
		}
	}
	excess += 2*bits.OnesCount64(word) - (64 - i&63)
	for w++; w < len(s.dips); w++ {
		if w%fanOut == 0 {
			block := s.nextBlock(w/fanOut, target)
			if block < 0 {
				break
			}
			if block*fanOut != w {
				w, excess = block*fanOut, s.excessAt(block*blockBits)
			}
		}
		word = s.Word(w)
		if excess-int(s.dips[w]) <= target {
			return w<<6 + forwardInWord(word, excess-target)
		}
		excess += 2*bits.OnesCount64(word) - 64
	}
	return s.Len() + 1
}

// Backward returns the last position before i whose excess is drop below that
// at i, which the caller knows and passes, or -1. Drop is at least 1.
func (s *parens) Backward(i, excess, drop int) int {
	target, w := excess-drop, i>>6
	word := s.Word(w) << 1 << (63 - i&63)
	if drop <= 64 {
		if n := backwardInWord(word, drop); n > 0 {
			return i - n
		}
	}
	excess -= 2*bits.OnesCount64(word) - i&63
	for ; w > 0; w-- { // excess is that at the start of word w
		if w%fanOut == 0 {
			block := s.previousBlock(w/fanOut-1, target)
			if block < 0 {
				break
			}
			if (block+1)*fanOut != w {
				w, excess = (block+1)*fanOut, s.excessAt((block+1)*blockBits)
			}
		}
		word = s.Word(w - 1)
		atStart := excess - (2*bits.OnesCount64(word) - 64)
		if atStart-int(s.dips[w-1]) <= target {
			return w<<6 - backwardInWord(word, excess-target)
		}
		excess = atStart
	}
	return -1
}

// nextBlock returns the first block from i on that sinks to target, or -1.
func (s *parens) nextBlock(i, target int) int {
	for level, descending := 0, false; i < s.minima[level].Len(); {
		switch {
		case int(s.minima[level].Get(i)) <= target:
			if level == 0 {
				return i
			}
			level, i, descending = level-1, i*fanOut, true
		case i%fanOut < fanOut-1:
			i++
		case descending || level == len(s.minima)-1:
			return -1
		default:
			level, i = level+1, i/fanOut+1
		}
	}
	return -1
}

// previousBlock returns the last block up to i that sinks to target, or -1.
func (s *parens) previousBlock(i, target int) int {
	for level, descending := 0, false; ; {
		switch {
		case int(s.minima[level].Get(i)) <= target:
			if level == 0 {
				return i
			}
			level, i, descending = level-1, i*fanOut+fanOut-1, true
		case i%fanOut > 0:
			i--
		case descending || i == 0:
			return -1
		default:
			level, i = level+1, i/fanOut-1
		}
	}
}

// forwardInWord returns how many bits from the lowest on it takes for the
// excess to sink by drop, or 0.
func forwardInWord(word uint64, drop int) int {
	for n := 0; n < 64; n, word = n+8, word>>8 {
		if drop <= int(table.dip[byte(word)]) {
			return n + int(table.reach[byte(word)][(drop-1)&7])
		}
		drop += int(table.gain[byte(word)])
	}
	return 0
}

// backwardInWord is forwardInWord from the highest bit down, where it is an
// opening parenthesis that lowers the excess.
func backwardInWord(word uint64, drop int) int {
	return forwardInWord(^bits.Reverse64(word), drop)
}

// table says of each byte, read from its lowest bit, how far the excess sinks,
// how it changes in all, and after how many bits it has sunk by 1 to 8.
var table = func() (t struct {
	dip, gain [256]int8
	reach     [256][8]uint8
}) {
	for b := range 256 {
		for bit := range 8 {
			if t.gain[b] += int8(b>>bit&1)*2 - 1; -t.gain[b] > t.dip[b] {
				t.reach[b][t.dip[b]] = uint8(bit + 1)
				t.dip[b]++
			}
		}
	}
	return t
}()

// Write appends the string to w.
func (s *parens) Write(w *wire.Writer) {
	s.Vector.Write(w)
	w.Bytes(s.dips)
	for i := range s.minima {
		s.minima[i].Write(w)
	}
}

// readParens returns the string that Write wrote, in place.
func readParens(r *wire.Reader) parens {
	s := parens{Vector: bitvec.Read(r), dips: r.Bytes()}
	if len(s.dips) != words(s.Len()) {
		r.Failf("%d parentheses have minima for %d words", s.Len(), len(s.dips))
	}
	for n := len(s.dips); len(s.minima) == 0 || n > fanOut; {
		n = (n + fanOut - 1) / fanOut
		level := packed.Read(r)
		if level.Len() != n {
			r.Failf("a level has %d minima in place of %d", level.Len(), n)
		}
		s.minima = append(s.minima, level)
	}
	return s
}
