// Package sequence stores a string over a large alphabet with access, rank and
// select, after Golynski, Munro and Rao's "Rank/Select Operations on Large
// Alphabets".
//
// The string is cut into chunks at least as long as the alphabet. Each chunk is
// kept as the permutation that sorts it stably, and its symbols' frequencies in
// unary. A second unary string lists the same frequencies symbol by symbol, and
// so leads from an occurrence's number to its chunk.
//
// With σ symbols and the permutation's step t, each element takes
// (1 + 1/t) lg σ + O(1) bits. Access takes constant time, select O(t), and rank
// O(t) times the logarithm of the symbol's frequency in one chunk.
//
// Everything counts from 0: Rank(a, i) is the number of a's before position i,
// and Select(a, k) the position of the a that has k before it.
package sequence

import (
	"context"
	"math/bits"
	"sort"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/permutation"
	"github.com/gidx-pipe/gidx/internal/wire"
)

// A Sequence is an immutable string of symbols.
type Sequence struct {
	alphabet int
	shift    uint // lg of a chunk's length
	chunks   int
	// sorted maps a position to its place in the order by chunk, then symbol.
	sorted   permutation.Permutation
	byChunk  bitvec.Vector // the frequencies by chunk, then symbol
	bySymbol bitvec.Vector // by symbol, then chunk; empty if there is one chunk
}

// New returns the sequence of symbols, which are below alphabet.
func New(ctx context.Context, symbols []uint32, alphabet, step int) (s Sequence, err error) {
	s = Sequence{alphabet: alphabet, shift: cheapestShift(len(symbols), alphabet)}
	s.chunks = chunks(len(symbols), s.shift)
	frequencies := make([]uint32, s.chunks*alphabet)
	for i, symbol := range symbols {
		frequencies[i>>s.shift*alphabet+int(symbol)]++
	}
	var byChunk, bySymbol bitvec.Builder
	for i := 0; s.chunks > 1 && i < len(frequencies); i++ {
		bySymbol.AppendUnary(int(frequencies[i%s.chunks*alphabet+i/s.chunks]))
	}
	places, sum := frequencies, uint32(0)
	for i, frequency := range frequencies {
		byChunk.AppendUnary(int(frequency))
		places[i], sum = sum, sum+frequency
	}
	s.byChunk, s.bySymbol = byChunk.Vector(bitvec.Quick, bitvec.Quick), bySymbol.Vector(bitvec.Small, bitvec.Small)
	images := make([]uint32, len(symbols))
	for i, symbol := range symbols {
		place := &places[i>>s.shift*alphabet+int(symbol)]
		images[i] = *place
		*place++
	}
	s.sorted, err = permutation.New(ctx, images, step)
	return s, err
}

func chunks(n int, shift uint) int { return max(n-1, 0)>>shift + 1 }

// cheapestShift weighs the wider permutation of long chunks against the unary
// strings of short ones.
func cheapestShift(n, alphabet int) uint {
	best := uint(bits.Len(uint(max(n-1, 0))))
	least := n*int(best) + n + alphabet
	for shift := uint(bits.Len(uint(alphabet))); 1<<shift < n; shift++ {
		if cost := n*int(shift) + 2*(n+chunks(n, shift)*alphabet); cost < least {
			best, least = shift, cost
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

// before returns the number of elements that are smaller than symbol, or equal
// to it and in an earlier chunk. There must be several chunks.
func (s *Sequence) before(symbol, chunk int) int {
	if group := symbol*s.chunks + chunk; group > 0 {
		return s.bySymbol.Select0(group-1) + 1 - group
	}
	return 0
}

// Rank returns how often symbol occurs before position i, which may be Len.
func (s *Sequence) Rank(symbol, i int) int {
	chunk := min(i>>s.shift, s.chunks-1)
	from, to := s.byChunk.Run(chunk*s.alphabet + symbol)
	rank := sort.Search(to-from, func(k int) bool { return s.sorted.Inverse(from+k) >= i })
	if chunk > 0 {
		rank += s.before(symbol, chunk) - s.before(symbol, 0)
	}
	return rank
}

// Occurrences are those of one symbol. They hold the part of a select that all
// of them share.
type Occurrences struct {
	sequence *Sequence
	symbol   int
	smaller  int // elements of the sequence below symbol
	// Count is their number.
	Count int
}

// Occurrences returns those of symbol, in constant time.
func (s *Sequence) Occurrences(symbol int) Occurrences {
	if s.chunks == 1 {
		from, to := s.byChunk.Run(symbol)
		return Occurrences{s, symbol, from, to - from}
	}
	smaller := s.before(symbol, 0)
	return Occurrences{s, symbol, smaller, s.before(symbol+1, 0) - smaller}
}

// Select returns the position of occurrence number k.
func (o *Occurrences) Select(k int) int {
	s, place := o.sequence, o.smaller+k
	if s.chunks > 1 {
		chunk := s.bySymbol.Select1(place) - place - o.symbol*s.chunks
		from, _ := s.byChunk.Run(chunk*s.alphabet + o.symbol)
		place += from - s.before(o.symbol, chunk)
	}
	return s.sorted.Inverse(place)
}

// Write appends the sequence to w.
func (s *Sequence) Write(w *wire.Writer) {
	w.Int(s.alphabet)
	w.Int(int(s.shift))
	s.sorted.Write(w)
	s.byChunk.Write(w)
	s.bySymbol.Write(w)
}

// Read returns the sequence that Write wrote, in place.
func Read(r *wire.Reader) Sequence {
	s := Sequence{alphabet: r.Int(1 << 32), shift: uint(r.Int(32))}
	s.sorted, s.byChunk, s.bySymbol = permutation.Read(r), bitvec.Read(r), bitvec.Read(r)
	s.chunks = chunks(s.Len(), s.shift)
	if s.byChunk.Len() != s.Len()+s.chunks*s.alphabet {
		r.Failf("%d elements in %d chunks over %d symbols have %d bits of frequencies", s.Len(), s.chunks, s.alphabet, s.byChunk.Len())
	}
	return s
}
