package succinct

// This file stores a string over a large alphabet with access, rank and
// select, after Golynski, Munro and Rao's "Rank/Select Operations on Large
// Alphabets".
//
// The string is cut into chunks at least as long as the alphabet. Each chunk is
// kept as the permutation that sorts it stably, and its symbols' frequencies in
// unary. A second unary string lists the same frequencies symbol by symbol, and
// so leads from an occurrence's number to its chunk. It is left out if there are
// so few chunks that each can be asked.
//
// With σ symbols and the permutation's step t, each element takes
// (1 + 1/t) lg σ + O(1) bits. Access takes constant time, select O(t), and rank
// O(t) times the logarithm of the symbol's frequency in one chunk.
//
// Everything counts from 0: Rank(a, i) is the number of a's before position i,
// and Select(a, k) starts at the a that has k before it.

import (
	"context"
	"iter"
	"math/bits"
	"sort"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// fewChunks is the most chunks that do without the second unary string.
const fewChunks = 8

// A Sequence is an immutable string of symbols.
type Sequence struct {
	alphabet int
	shift    uint // lg of a chunk's length
	chunks   int
	// sorted maps a position to its place in the order by chunk, then symbol.
	sorted   Permutation
	byChunk  bitvec.Vector // the frequencies by chunk, then symbol
	bySymbol bitvec.Vector // by symbol, then chunk; empty if the chunks are few
}

// NewSequence returns the sequence of symbols, which are below alphabet.
func NewSequence(ctx context.Context, symbols []uint32, alphabet, step int) (s Sequence, err error) {
	s = Sequence{alphabet: alphabet, shift: cheapestShift(len(symbols), alphabet)}
	s.chunks = chunks(len(symbols), s.shift)
	byChunk, bySymbol, images := s.arrange(symbols)
	s.byChunk, s.bySymbol = byChunk.Vector(bitvec.Quick, bitvec.Quick), bySymbol.Vector(bitvec.Small, bitvec.Small)
	s.sorted, err = NewPermutation(ctx, images, step)
	return s, err
}

// Holds reports whether s is right for the arguments of NewSequence, with chunks of any length.
func (s *Sequence) Holds(symbols []uint32, alphabet, step int) bool {
	if s.Len() != len(symbols) || s.alphabet != alphabet {
		return false
	}
	byChunk, bySymbol, images := s.arrange(symbols)
	many := s.chunks > fewChunks
	return s.byChunk.Holds(&byChunk, true, true) && s.bySymbol.Holds(&bySymbol, many, many) && s.sorted.Holds(images, step)
}

// arrange sorts symbols by counting, in the chunks of s. It returns the frequencies
// in both orders, and the place of each element in the sorted order.
func (s *Sequence) arrange(symbols []uint32) (byChunk, bySymbol bitvec.Builder, images []uint32) {
	frequencies := make([]uint32, s.chunks*s.alphabet)
	for i, symbol := range symbols {
		frequencies[i>>s.shift*s.alphabet+int(symbol)]++
	}
	for i := 0; s.chunks > fewChunks && i < len(frequencies); i++ {
		bySymbol.AppendUnary(int(frequencies[i%s.chunks*s.alphabet+i/s.chunks]))
	}
	places, sum := frequencies, uint32(0)
	for i, frequency := range frequencies {
		byChunk.AppendUnary(int(frequency))
		places[i], sum = sum, sum+frequency
	}
	images = make([]uint32, len(symbols))
	for i, symbol := range symbols {
		place := &places[i>>s.shift*s.alphabet+int(symbol)]
		images[i] = *place
		*place++
	}
	return byChunk, bySymbol, images
}

func chunks(n int, shift uint) int { return max(n-1, 0)>>shift + 1 }

// cheapestShift weighs the wider permutation of long chunks against the unary
// strings of short ones.
func cheapestShift(n, alphabet int) uint {
	cost := func(shift uint) int {
		unary := n + chunks(n, shift)*alphabet
		if chunks(n, shift) > fewChunks {
			unary *= 2
		}
		return n*int(shift) + unary
	}
	best := uint(bits.Len(uint(max(n-1, 0))))
	for shift := uint(bits.Len(uint(alphabet))); 1<<shift < n; shift++ {
		if cost(shift) < cost(best) {
			best = shift
		}
	}
	return best
}

// Len returns the number of elements, which is backed by bytes of the section.
func (s *Sequence) Len() int { return s.sorted.Len() }

// Access returns the symbol at position i.
func (s *Sequence) Access(i int) int {
	place := s.sorted.Get(i)
	return s.byChunk.Select1(place) - place - i>>(s.shift&63)*s.alphabet
}

// places returns those of symbol in one chunk, in the sorted order.
func (s *Sequence) places(symbol, chunk int) (from, to int) {
	return s.byChunk.Run(chunk*s.alphabet + symbol)
}

// smaller returns the number of elements that are below symbol, or equal to it
// and in an earlier chunk. The chunks must not be few.
func (s *Sequence) smaller(symbol, chunk int) int {
	if group := symbol*s.chunks + chunk; group > 0 {
		return s.bySymbol.Select0(group-1) + 1 - group
	}
	return 0
}

// Rank returns how often symbol occurs before position i, which may be Len.
func (s *Sequence) Rank(symbol, i int) int {
	chunk := min(i>>s.shift, s.chunks-1)
	from, to := s.places(symbol, chunk)
	rank := sort.Search(to-from, func(k int) bool { return s.sorted.Inverse(from+k) >= i })
	if s.chunks > fewChunks {
		return rank + s.smaller(symbol, chunk) - s.smaller(symbol, 0)
	}
	for earlier := range chunk {
		from, to := s.places(symbol, earlier)
		rank += to - from
	}
	return rank
}

// Select yields the positions of symbol, from its occurrence number k on. Those
// in one chunk share all the work but the inverse of the permutation.
func (s *Sequence) Select(symbol, k int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for chunk, skip := s.chunkOf(symbol, k, 0); chunk < s.chunks; {
			from, to := s.places(symbol, chunk)
			for place := from + skip; place < to; place++ {
				if k++; k > s.Len() || !yield(s.sorted.Inverse(place)) {
					return
				}
			}
			if s.chunks > fewChunks {
				chunk, skip = s.chunkOf(symbol, k, chunk+1)
			} else {
				chunk, skip = chunk+1, max(0, from+skip-to)
			}
		}
	}
}

// chunkOf returns a chunk from first on, and the occurrences of symbol to skip
// from its start, to come to number k.
func (s *Sequence) chunkOf(symbol, k, first int) (chunk, skip int) {
	if s.chunks <= fewChunks {
		return first, k
	}
	place := s.smaller(symbol, 0) + k
	if place >= s.Len() {
		return s.chunks, 0
	}
	if chunk = max(first, s.bySymbol.Select1(place)-place-symbol*s.chunks); chunk >= s.chunks {
		return s.chunks, 0
	}
	return chunk, place - s.smaller(symbol, chunk)
}

// Write appends the sequence to w.
func (s *Sequence) Write(w *wire.Writer) {
	w.Int(s.alphabet)
	w.Int(int(s.shift))
	s.sorted.Write(w)
	s.byChunk.Write(w)
	s.bySymbol.Write(w)
}

// ReadSequence returns the sequence that Write wrote, in place.
func ReadSequence(r *wire.Reader) Sequence {
	s := Sequence{alphabet: r.Int(1 << 32), shift: uint(r.Int(32))}
	s.sorted, s.byChunk, s.bySymbol = ReadPermutation(r), bitvec.Read(r), bitvec.Read(r)
	s.chunks = chunks(s.Len(), s.shift)
	if s.byChunk.Len() != s.Len()+s.chunks*s.alphabet {
		r.Failf("%d elements in %d chunks over %d symbols have %d bits of frequencies", s.Len(), s.chunks, s.alphabet, s.byChunk.Len())
	}
	return s
}
