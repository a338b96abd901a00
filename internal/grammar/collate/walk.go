package collate

import (
	"context"
	"math/bits"
)

const (
	// usualPatience is the number of steps that cost about as much as a short
	// search by fingerprints.
	usualPatience = 128
	// longestWalk keeps one walk short enough for cancellation to be prompt.
	longestWalk = 1 << 18
)

// A difference is where two strings part: their common length, and the letter
// that follows in each, or 0 if it ends there.
type difference struct {
	common int64
	a, b   uint32
}

// A comparer is one goroutine's state for comparing strings.
type comparer struct {
	*Strings
	stackA, stackB []uint32 // where to go on once the open rules end
	// credit is how many steps beyond their patience all walks together may
	// still take. It starts at about the cost of computing the fingerprints, so
	// a grammar with few hard comparisons never pays for them.
	credit int
	// searched says that the last comparison needed more than a walk.
	searched bool
	hints    *hints
}

func (s *Strings) newComparer() *comparer {
	return &comparer{Strings: s, credit: s.patience / 8 * len(s.seq)}
}

// compare finds the difference between the suffixes at positions p and q.
func (c *comparer) compare(ctx context.Context, p, q uint32) (difference, error) {
	limit := min(c.patience+c.credit, longestWalk)
	if c.searched {
		limit = c.patience / 8 // hard comparisons come in crowds
	}
	d, steps := c.walk(p, q, limit)
	if c.searched = steps == limit; !c.searched {
		c.credit -= max(0, steps-c.patience)
		return d, nil
	}
	c.credit = 0
	c.spellOnce.Do(func() { c.spelled, c.spellErr = spell(ctx, c.Strings) })
	if c.spellErr != nil {
		return d, c.spellErr
	}
	if c.spelled != nil {
		var found bool
		if d, found = c.spelled.compare(p, q, d.common); found {
			return d, nil
		}
	}
	c.once.Do(func() { c.prints, c.printsErr = newFingerprints(ctx, c.Strings) })
	if c.printsErr != nil {
		return d, c.printsErr
	}
	return c.search(p, q, d.common), nil
}

// walk looks for the difference in fewer than limit steps. If it takes them
// all, it returns only a length that the strings are known to share.
func (c *comparer) walk(p, q uint32, limit int) (d difference, steps int) {
	seq, symbols := c.seq, c.symbols
	stackA, stackB := c.stackA[:0], c.stackB[:0]
	for ; steps < limit; steps++ {
		x, y := seq[p], seq[q]
		if x == stop && len(stackA) > 0 {
			p, stackA = stackA[len(stackA)-1], stackA[:len(stackA)-1]
			x = seq[p]
		}
		if y == stop && len(stackB) > 0 {
			q, stackB = stackB[len(stackB)-1], stackB[:len(stackB)-1]
			y = seq[q]
		}
		if x == stop || y == stop {
			d.a, d.b = c.firstLetter(x), c.firstLetter(y)
			break
		}
		a, b := &symbols[x], &symbols[y]
		if x == y {
			d.common += a.length
			p, q = p+1, q+1
			continue
		}
		if a.key != b.key {
			if same := bits.LeadingZeros64(a.key ^ b.key); int64(same) < min(a.length, b.length, 64)*int64(c.letterBits) {
				same /= c.letterBits
				d = difference{d.common + int64(same), c.letter(a.key, same), c.letter(b.key, same)}
				break
			}
		}
		// The end of a rule is never stacked, so one pop always finds a symbol.
		if a.length >= b.length {
			if seq[p+1] != stop {
				stackA = append(stackA, p+1)
			}
			p = a.start
		} else {
			if seq[q+1] != stop {
				stackB = append(stackB, q+1)
			}
			q = b.start
		}
	}
	c.stackA, c.stackB = stackA, stackB
	return d, steps
}

// letter returns letter i of a key.
func (s *Strings) letter(key uint64, i int) uint32 {
	return uint32(key << (i * s.letterBits) >> (64 - s.letterBits))
}

func (s *Strings) firstLetter(x uint32) uint32 {
	if x == stop {
		return 0
	}
	return s.letter(s.symbols[x].key, 0)
}
