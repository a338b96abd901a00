package regex

import (
	"math/bits"
	"sync/atomic"
)

// An effect is what a symbol's expansion does to an automaton: entered in state
// in, it leaves it in state out, having reported so many events.
type effect struct {
	in, out state
	events  int64
}

// A slot holds an effect in one word, so that goroutines can share it without a
// lock: in, out and events, from the low bits up. It is 0 while it is empty.
type slot struct{ atomic.Uint64 }

const (
	stateMask     = 1<<stateBits - 1
	maxSlotEvents = 1<<(64-2*stateBits) - 1
)

func (s *slot) get() effect {
	word := s.Load()
	return effect{state(word & stateMask), state(word >> stateBits & stateMask), int64(word >> (2 * stateBits))}
}

// set stores an effect, and reports whether it fitted.
func (s *slot) set(e effect) bool {
	if e.events > maxSlotEvents {
		return false
	}
	s.Store(uint64(e.in) | uint64(e.out)<<stateBits | uint64(e.events)<<(2*stateBits))
	return true
}

// The bounds on the entries of an overflow.
const (
	minOverflow = 1 << 8
	maxOverflow = 1 << 20
)

// An overflow keeps, for one goroutine, the effects that found their symbol's
// slot taken by another entry state. It is a hash table in which a new entry
// replaces the one that it collides with.
type overflow struct {
	entries []overflowEntry
	added   int
}

type overflowEntry struct {
	segment, symbol uint32
	effect
}

func (o *overflow) entry(segment, symbol uint32, in state) *overflowEntry {
	hash := (uint64(symbol)<<32 | uint64(in^segment<<stateBits)) * 0x9e3779b97f4a7c15
	index, _ := bits.Mul64(hash, uint64(len(o.entries)))
	return &o.entries[index]
}

func (o *overflow) get(segment, symbol uint32, in state) (effect, bool) {
	if len(o.entries) == 0 {
		return effect{}, false
	}
	e := o.entry(segment, symbol, in)
	return e.effect, e.symbol == symbol && e.in == in && e.segment == segment
}

func (o *overflow) set(segment, symbol uint32, e effect) {
	if o.added >= len(o.entries) && len(o.entries) < maxOverflow {
		old := o.entries
		o.entries = make([]overflowEntry, max(4*len(old), minOverflow))
		for _, kept := range old {
			*o.entry(kept.segment, kept.symbol, kept.in) = kept
		}
	}
	o.added++
	*o.entry(segment, symbol, e.in) = overflowEntry{segment, symbol, e}
}
