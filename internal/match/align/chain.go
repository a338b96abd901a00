package align

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// To extend a seed with gaps costs a hundred times as much as to find it, and most seeds lead to
// no hit. So a window's stretches are first put in chains, whose length and rough identity tell
// which are worth it. In a repeat, the best chain also tells which copy of a word is the right one.

const (
	// longestGap is what an extension crosses before it has fallen by finalDrop.
	longestGap = (finalDrop - gapOpen) / gapExtend
	// longestLink is the most text between two stretches of a chain.
	longestLink = 256
	// lookBack is how many earlier stretches are tried as the one before.
	lookBack = 48
)

// A stretch is an alignment without gaps. The query would start at origin.
type stretch struct {
	start, end, origin, score int
	// total is the score of the best chain that ends with it, in which previous is before it, or -1.
	total, previous int
	used            bool
}

// A chainer finds the chains of one query at a time.
type chainer struct {
	query []byte
	// step is the distance between the words of the text that are looked up.
	step int
	// heads and next link the query's words by their hash. They hold offsets, plus one.
	heads, next []int32
	shift       uint

	stretches []stretch
	ranked    []int
	// reached has, by the hash of a diagonal, how far a stretch on it has come. Its offsets count
	// the earlier texts too.
	reached [1 << 8]struct{ origin, end int }
	passed  int
}

func (c *chainer) use(query []byte, step int) {
	c.query, c.step = query, step
	c.shift = uint(64 - bits.Len(uint(8*len(query)+1)))
	c.heads = append(c.heads[:0], make([]int32, 1<<(64-c.shift))...)
	c.next = slices.Grow(c.next[:0], len(query))[:len(query)]
	for at, known := len(query)-1, 0; at >= 0; at-- {
		if known++; baseCodes[query[at]] == unknown {
			known = 0
		} else if known >= wordSize {
			head := &c.heads[hashOf(query[at:])>>c.shift]
			c.next[at], *head = *head, int32(at+1)
		}
	}
}

// hashOf hashes the word with which a text starts.
func hashOf(text []byte) uint64 {
	return (binary.LittleEndian.Uint64(text) ^ uint64(binary.LittleEndian.Uint32(text[wordSize-4:]))<<4) * 0x9e3779b97f4a7c15
}

// list finds the stretches in a text. It passes over the text of one that is nearly exact and long,
// where no other could be better.
func (c *chainer) list(text []byte) {
	const long = 200
	c.stretches = c.stretches[:0]
	heads, shift := c.heads, c.shift&63
	for next := 0; next+wordSize <= len(text); {
		at := next
		next += c.step
		for i, tried := heads[hashOf(text[at:])>>shift], 0; i != 0 && tried < maxRepeats; i = c.next[i-1] {
			if [wordSize]byte(c.query[i-1:]) != [wordSize]byte(text[at:]) {
				continue
			}
			tried++
			s := stretch{origin: at - int(i-1)}
			r := &c.reached[s.origin&(len(c.reached)-1)]
			if r.origin == s.origin && r.end > c.passed+at {
				continue
			}
			s.score, s.start, s.end = ungapped(c.query, text, int(i-1), at, math.MaxInt)
			if r.origin, r.end = s.origin, c.passed+s.end; s.score >= leastSeed {
				c.stretches = append(c.stretches, s)
			}
			if length := s.end - s.start; length >= min(long, len(c.query)) && 4*s.score >= 7*length {
				next = max(next, s.end-wordSize)
			}
		}
	}
	c.passed += len(text)
}

// link finds the best chain that ends with each stretch, and ranks the stretches by those.
func (c *chainer) link() {
	slices.SortFunc(c.stretches, func(s, t stretch) int { return cmp.Or(s.end-t.end, s.origin-t.origin) })
	c.ranked = c.ranked[:0]
	for i := range c.stretches {
		s := &c.stretches[i]
		s.total, s.previous, c.ranked = s.score, -1, append(c.ranked, i)
		for j := i - 1; j >= max(i-lookBack, 0) && s.start-c.stretches[j].end <= longestLink; j-- {
			t := &c.stretches[j]
			shift := s.origin - t.origin
			between := s.start - t.end - max(shift, 0) // the columns that are no gaps
			if max(shift, -shift) > longestGap || between+s.end-s.start <= 0 || t.start >= s.start {
				continue
			}
			total := t.total + s.score - max(between, 0)/4 + min(between, 0)*s.score/(s.end-s.start)
			if shift != 0 {
				total -= gapOpen + gapExtend*max(shift, -shift)
			}
			if total > s.total {
				s.total, s.previous = total, j
			}
		}
	}
	slices.SortStableFunc(c.ranked, func(i, j int) int { return c.stretches[j].total - c.stretches[i].total })
}

// A chain is some stretches in a row, from the start of the first to the end of the last.
type chain struct {
	first, last *stretch
	best        int // the score of its best stretch
}

// take returns the chain that ends with a stretch, as far back as no better one has used it.
func (c *chainer) take(last int) (ch chain, found bool) {
	for i := last; i >= 0 && !c.stretches[i].used; i = c.stretches[i].previous {
		s := &c.stretches[i]
		s.used, ch.first, ch.best = true, s, max(ch.best, s.score)
	}
	ch.last = &c.stretches[last]
	return ch, ch.first != nil
}

// release frees the stretches of a chain that end by an offset, for the chains of lower rank.
func (c *chainer) release(ch chain, end int) {
	for s := ch.last; s != ch.first; {
		s = &c.stretches[s.previous]
		s.used = s.end > end
	}
}

// survey follows a chain with at most one gap between stretches. It returns the identity of that
// alignment, which is near that of the best, and the most that it loses between two stretches.
func (c *chainer) survey(ch chain, text []byte) (identity float64, loss int) {
	var sum Counts
	end := ch.last.end
	for s := ch.last; ; {
		from, shift, t := s.start, 0, s
		if s != ch.first {
			t = &c.stretches[s.previous]
			shift = s.origin - t.origin
			from = max(t.end+max(shift, 0), from)
		}
		own := c.count(text, s.origin, min(from, end), end)
		sum.Matches, sum.Mismatches = sum.Matches+own.Matches, sum.Mismatches+own.Mismatches
		if s == ch.first {
			return sum.Identity(), loss
		}
		// The columns between the two may lie on either diagonal. Move the gap through them.
		link := c.count(text, s.origin, t.end+max(shift, 0), from)
		for at, gained, best := t.end, 0, 0; at+max(shift, 0) < from && shift != 0; at++ {
			gained += equal(text[at], c.query[at-t.origin]) - equal(text[at+max(shift, 0)], c.query[at+max(shift, 0)-s.origin])
			if gained > best {
				best, link.Matches, link.Mismatches = gained, link.Matches+gained-best, link.Mismatches-gained+best
			}
		}
		gap := max(shift, -shift)
		loss = max(loss, penalty*link.Mismatches-reward*link.Matches+min(gap, 1)*gapOpen+gap*gapExtend)
		// A link that differs in over a third of its columns may have further gaps, and gets the benefit of that doubt.
		if columns := link.Matches + link.Mismatches; 3*link.Mismatches > columns {
			link.Matches, link.Mismatches = columns-columns/4, columns/4
		}
		sum.Matches, sum.Mismatches, sum.Gaps = sum.Matches+link.Matches, sum.Mismatches+link.Mismatches, sum.Gaps+gap
		s, end = t, t.end
	}
}

func equal(a, b byte) int { return int(uint32(a^b)-1) >> 31 & 1 }

// count compares a range of the text with the query. It leaves out the text's unknown bases.
func (c *chainer) count(text []byte, origin, from, to int) (n Counts) {
	for from < to {
		same := commonPrefix(text[from:to], c.query[from-origin:])
		if from, n.Matches = from+same+1, n.Matches+same; from <= to && baseCodes[text[from-1]] != unknown {
			n.Mismatches++
		}
	}
	return n
}
