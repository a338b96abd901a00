package collate

// Karp-Rabin fingerprints of any prefix of any rule. The base is drawn afresh
// each time from the 2^127 - 1 residues, so whatever the text, two different
// strings of up to 2^62 bytes collide with probability below 2^-64.
//
// A prefix is found by descending from the rule. So that height does not count,
// each symbol has a jump pointer down its heavy path, the one that follows the
// longest child (after Bille et al., "Fingerprints in Compressed Strings"). The
// pointers are spaced as in Myers's random-access stack, so crossing a heavy
// path takes O(lg n) steps; and each time a descent leaves one, the length
// halves. They take 28 bytes for each position and 32 for each symbol.

import (
	"context"
	"math/rand/v2"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
)

type fingerprints struct {
	*Strings
	powers *powers
	// For each position in seq: its rule's symbol, and the length and hash of
	// what comes before it in that rule.
	owners  []uint32
	offsets []int64
	hashes  []residue
	jumps   []jump
}

// A jump leads from a symbol to one on its heavy path.
type jump struct {
	before residue // the hash of what comes before the target
	offset int64   // and its length
	target uint32
	edges  uint32 // passed on the way; 0 only at a terminal
}

func newFingerprints(ctx context.Context, s *Strings) (*fingerprints, error) {
	f := &fingerprints{
		Strings: s,
		powers:  newPowers(reduce(rand.Uint64(), rand.Uint64())),
		owners:  make([]uint32, len(s.seq)),
		offsets: make([]int64, len(s.seq)),
		hashes:  make([]residue, len(s.seq)),
		jumps:   make([]jump, len(s.symbols)),
	}
	for x := range uint32(len(s.symbols)) {
		p := s.symbols[x].start
		if int(x) < len(s.g.Alphabet) {
			f.owners[p], f.offsets[p+1], f.hashes[p+1] = x, 1, residue{lo: uint64(x) + 1}
			f.jumps[x].target = x
			continue
		}
		heavy := p
		for ; s.seq[p] != endOfRule; p++ {
			if p&rules.PollMask == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			child := s.seq[p]
			length := s.symbols[child].length
			f.owners[p], f.offsets[p+1] = x, f.offsets[p]+length
			f.hashes[p+1] = f.concat(f.hashes[p], f.hashes[f.end(child)], length)
			if length > s.symbols[s.seq[heavy]].length {
				heavy = p
			}
		}
		f.jumps[x] = f.jumpThrough(heavy)
	}
	return f, nil
}

// jumpThrough returns the jump of the rule whose longest child is at p. It leads
// to that child, unless the next two jumps from there are equally long: then it
// spans them too, which gives the jumps lengths of the form 2^k - 1.
func (f *fingerprints) jumpThrough(p uint32) jump {
	j := jump{f.hashes[p], f.offsets[p], f.seq[p], 1}
	first := f.jumps[j.target]
	if second := f.jumps[first.target]; first.edges > 0 && first.edges == second.edges {
		for _, next := range [...]jump{first, second} {
			j = jump{f.concat(j.before, next.before, next.offset), j.offset + next.offset, next.target, j.edges + next.edges}
		}
	}
	return j
}

func (f *fingerprints) concat(left, right residue, rightLength int64) residue {
	return f.powers.shift(left, rightLength).plus(right)
}

// end returns the position of the endOfRule after the rule of x.
func (f *fingerprints) end(x uint32) uint32 {
	if int(x)+1 == len(f.symbols) {
		return uint32(len(f.seq) - 1)
	}
	return f.symbols[x+1].start - 1
}

// prefix returns the hash of the rule that holds position p, up to length bytes
// past p, and the letter after those.
func (f *fingerprints) prefix(p uint32, length int64) (hash residue, next uint32) {
	// Take the rule's whole children within the prefix. What is left of length is
	// then a proper prefix of the next child, x.
	length += f.offsets[p]
	p = f.childAt(p, f.owners[p], length)
	hash, length = f.hashes[p], length-f.offsets[p]
	x := f.seq[p]
	for length > 0 {
		// Jump if the prefix ends inside the jump's target, and otherwise descend
		// to the child in which it ends.
		j := &f.jumps[x]
		if j.offset <= length && length-j.offset < f.symbols[j.target].length {
			hash, length, x = f.concat(hash, j.before, j.offset), length-j.offset, j.target
			continue
		}
		p = f.childAt(f.symbols[x].start, x, length)
		hash, length, x = f.concat(hash, f.hashes[p], f.offsets[p]), length-f.offsets[p], f.seq[p]
	}
	return hash, f.firstLetter(x)
}

// childAt returns the last position from p on, in the rule of x or at its end,
// that starts at or before offset.
func (f *fingerprints) childAt(p, x uint32, offset int64) uint32 {
	// No child is shorter than a byte, which settles a rule of terminals at once.
	last := p + uint32(min(int64(f.end(x)-p), offset-f.offsets[p]))
	if f.offsets[last] <= offset {
		return last
	}
	for last-p > 1 {
		if middle := p + (last-p)/2; f.offsets[middle] <= offset {
			p = middle
		} else {
			last = middle
		}
	}
	return p
}
