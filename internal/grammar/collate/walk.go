package collate

import (
	"context"
	"math/bits"
)

const (
	// usualFreeSteps is the number of steps that cost about as much as a short
	// search by fingerprints.
	usualFreeSteps = 128
	// longestWalk keeps one walk short enough for cancellation to be prompt.
	longestWalk = 1 << 18
)

// A difference is where two strings first differ: their common length, and the letter
// that follows in each, or 0 if it ends there.
type difference struct {
	common int64
	a, b   uint32
}

// A comparer is one goroutine's state for comparing strings.
type comparer struct {
	*Strings
	// The stacks hold the positions at which a walk goes on once it reaches the
	// end of the rule that it has descended into.
	stackA, stackB []uint32
	// spareSteps is how many steps beyond their free ones all walks together may
	// still take. It starts at about the cost of computing the fingerprints, so
	// a grammar with few hard comparisons never pays for them.
	spareSteps int
	// walkFailed says that the last comparison needed more than a walk.
	walkFailed bool
	hints      *hints
	// prefetched only keeps the loads of prefetch from being optimised away.
	prefetched uint32
}

func (s *Strings) newComparer() *comparer {
	return &comparer{Strings: s, spareSteps: s.freeSteps / 8 * len(s.seq)}
}

// compare finds the difference between the suffixes at positions p and q.
func (c *comparer) compare(ctx context.Context, p, q uint32) (difference, error) {
	limit := min(c.freeSteps+c.spareSteps, longestWalk)
	if c.walkFailed {
		limit = c.freeSteps / 8 // a hard comparison is usually followed by more
	}
	d, steps := c.walk(p, q, limit)
	c.walkFailed = steps == limit
	if !c.walkFailed {
		c.spareSteps -= max(0, steps-c.freeSteps)
		return d, nil
	}
	c.spareSteps = 0
	c.expandOnce.Do(func() { c.expanded, c.expandErr = expandAll(ctx, c.Strings) })
	if c.expandErr != nil {
		return d, c.expandErr
	}
	if c.expanded != nil {
		var found bool
		d, found = c.expanded.compare(p, q, d.common)
		if found {
			return d, nil
		}
	}
	c.fingerprintOnce.Do(func() { c.fingerprints, c.fingerprintsErr = newFingerprints(ctx, c.Strings) })
	if c.fingerprintsErr != nil {
		return d, c.fingerprintsErr
	}
	return c.search(p, q, d.common), nil
}

// prefetch loads what the first steps of walks from the items' positions will
// read. In a loop this short the cache misses overlap, while a walk would wait
// for each in turn.
func (c *comparer) prefetch(items []item) {
	seq, symbols := c.seq, c.symbols
	lastSymbol := uint32(len(symbols) - 1) // stands in for endOfRule
	var sum uint32
	for _, it := range items {
		p := it.position()
		sum += seq[symbols[seq[p]].start] + symbols[min(seq[p+1], lastSymbol)].start
	}
	c.prefetched = sum
}

// walk looks for the difference in fewer than limit steps. If it takes them
// all, it returns only a length that the strings are known to share.
func (c *comparer) walk(p, q uint32, limit int) (d difference, steps int) {
	seq, symbols := c.seq, c.symbols
	stackA, stackB := c.stackA[:0], c.stackB[:0]
	for ; steps < limit; steps++ {
		// x and y are the next symbols of the two strings. At the end of a rule,
		// a string goes on in the rule from which it had descended.
		x, y := seq[p], seq[q]
		if x == endOfRule && len(stackA) > 0 {
			p, stackA = stackA[len(stackA)-1], stackA[:len(stackA)-1]
			x = seq[p]
		}
		if y == endOfRule && len(stackB) > 0 {
			q, stackB = stackB[len(stackB)-1], stackB[:len(stackB)-1]
			y = seq[q]
		}
		if x == endOfRule || y == endOfRule { // a string has ended
			d.a, d.b = c.firstLetter(x), c.firstLetter(y)
			break
		}
		a, b := &symbols[x], &symbols[y]
		if x == y { // equal symbols are skipped whole
			d.common += a.length
			p, q = p+1, q+1
			continue
		}
		// The keys settle it if they differ at a letter that both symbols have.
		if a.key != b.key {
			if same := bits.LeadingZeros64(a.key ^ b.key); int64(same) < min(a.length, b.length, 64)*int64(c.letterBits) {
				same /= c.letterBits
				d = difference{d.common + int64(same), c.letter(a.key, same), c.letter(b.key, same)}
				break
			}
		}
		// Otherwise the walk descends into the longer symbol. The end of a rule is
		// never stacked, so one pop always finds a symbol.
		if a.length >= b.length {
			if seq[p+1] != endOfRule {
				stackA = append(stackA, p+1)
			}
			p = a.start
		} else {
			if seq[q+1] != endOfRule {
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
	if x == endOfRule {
		return 0
	}
	return s.letter(s.symbols[x].key, 0)
}
