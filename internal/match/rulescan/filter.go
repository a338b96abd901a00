package rulescan

// filterBytes is how many of a symbol's first bytes a filter looks at.
const filterBytes = 4

// A filter spares a scan nearly all steps of its automaton, and their mispredicted branches.
// At a boundary, the automaton's state stands for the prefixes of patterns that have begun.
// Each of the 31 shallowest prefixes has a bit, and all others share the last. A symbol has
// the bits of the prefixes that its first bytes may continue. If it has none of the state's,
// no match crosses into it, and the state after it is the one that it gives on its own.
type filter struct {
	begun []uint32 // for each state
	// continued[i][b] has the prefixes after which b may be byte i.
	continued [filterBytes][256]uint32
}

const deepPrefixes = 1 << 31

func newFilter(a *automaton) *filter {
	f := &filter{begun: make([]uint32, len(a.states)-1)}
	for i := range f.continued {
		for b := range f.continued[i] {
			f.continued[i][b] = deepPrefixes
		}
	}
	for s := 1; s < len(f.begun); s++ {
		bit := uint32(1) << min(s-1, 31)
		if f.begun[s] = bit | f.begun[a.states[s].failure]; bit != deepPrefixes {
			f.follow(a, int32(s), 0, bit)
		}
	}
	return f
}

// follow gives a bit to the bytes by which the trie goes on from a state that lies so many bytes
// below the bit's own.
func (f *filter) follow(a *automaton, s int32, bytes int, bit uint32) {
	for child := a.states[s].children; child < a.states[s+1].children && bytes < filterBytes; child++ {
		f.continued[bytes][a.states[child].label] |= bit
		if a.states[child].equal == 0 {
			f.follow(a, child, bytes+1, bit)
			continue
		}
		for later := bytes + 1; later < filterBytes; later++ { // anything may follow a match
			for b := range f.continued[later] {
				f.continued[later][b] |= bit
			}
		}
	}
}

// of returns the bits of a symbol.
func (f *filter) of(length int64, head uint64) uint32 {
	// beyond has all bits set if the symbol lacks byte i.
	beyond := func(i int64) uint32 { return uint32((length - i - 1) >> 63) }
	return f.continued[0][byte(head)] & (f.continued[1][byte(head>>8)] | beyond(1)) &
		(f.continued[2][byte(head>>16)] | beyond(2)) & (f.continued[3][byte(head>>24)] | beyond(3))
}
