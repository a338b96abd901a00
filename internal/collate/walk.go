package collate

import "math/bits"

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
}

// compare finds the difference between the suffixes at positions p and q.
func (c *comparer) compare(p, q uint32) difference {
	seq, symbols := c.seq, c.symbols
	stackA, stackB := c.stackA[:0], c.stackB[:0]
	var d difference
	for {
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
	return d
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
