package collate

import (
	"bytes"
	"context"
	"math"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/internal/system/huge"
)

const (
	// usualExpansionLimit is how many bytes, for each position of seq, the expansions
	// may take to be written out. That is less than the fingerprints take.
	usualExpansionLimit = 24
	// longestScan is about as many bytes as can be compared in the time of a
	// search by fingerprints.
	longestScan = 1 << 20
)

// expanded holds the expansions of a grammar that is not much smaller than they
// are, such as LZ78's of a repetitive text. Such a grammar has millions of long
// equal strings that are parsed differently, and comparing their bytes is a
// hundred times as fast as a search by fingerprints.
type expanded struct {
	terminals []byte
	// For each position in seq: where its suffix lies in terminals.
	from, to []uint32
}

// expandAll writes out the expansions, or returns nil if they would take more
// than s.expansionLimit allows.
func expandAll(ctx context.Context, s *Strings) (*expanded, error) {
	// First each symbol gets a place for its expansion, from the top down. A symbol
	// that some rule mentions lies inside that rule's, so only the others take room.
	const unplaced = math.MaxUint32
	places := make([]uint32, len(s.symbols))
	for x := range places {
		places[x] = unplaced
	}
	size, limit := int64(0), min(int64(s.expansionLimit)*int64(len(s.seq)), unplaced-1)
	for x := len(places) - 1; x >= 0; x-- {
		if x&rules.PollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if places[x] == unplaced {
			if s.symbols[x].length > limit-size {
				return nil, nil
			}
			places[x] = uint32(size)
			size += s.symbols[x].length
		}
		for p, at := s.symbols[x].start, places[x]; s.seq[p] != endOfRule; p++ {
			places[s.seq[p]] = min(places[s.seq[p]], at)
			at += uint32(s.symbols[s.seq[p]].length)
		}
	}
	t := &expanded{huge.Make[byte](int(size)), huge.Make[uint32](len(s.seq)), huge.Make[uint32](len(s.seq))}
	// Then the places are filled from the bottom up: a rule copies each child from
	// the child's own place, unless that is the very place where it belongs.
	for x, at := range places {
		if x < len(s.g.Alphabet) {
			t.terminals[at] = byte(x)
		}
		end := at + uint32(s.symbols[x].length)
		for p := s.symbols[x].start; s.seq[p] != endOfRule; p++ {
			if p&rules.PollMask == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			source, length := places[s.seq[p]], uint32(s.symbols[s.seq[p]].length)
			if source != at {
				copy(t.terminals[at:at+length], t.terminals[source:])
			}
			t.from[p], t.to[p] = at, end
			at += length
		}
	}
	return t, nil
}

// compare finds the difference between the suffixes at positions p and q, which
// share at least known bytes. It gives up after longestScan more, and then
// returns only how many they are known to share.
func (t *expanded) compare(p, q uint32, known int64) (d difference, found bool) {
	a, b := t.terminals[t.from[p]:t.to[p]], t.terminals[t.from[q]:t.to[q]]
	n, shorter := int(known), min(len(a), len(b))
	// Large blocks pass quickly over what is equal, and smaller ones then narrow
	// the difference down.
	for _, block := range [...]int{512, 16, 1} {
		for n+block <= shorter && bytes.Equal(a[n:n+block], b[n:n+block]) {
			n += block
			if n-int(known) > longestScan {
				return difference{common: int64(n)}, false
			}
		}
	}
	letter := func(s []byte) uint32 {
		if n == len(s) {
			return 0
		}
		return uint32(s[n]) + 1
	}
	return difference{int64(n), letter(a), letter(b)}, true
}
