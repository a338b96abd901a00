// Package sais builds suffix arrays in linear time by induced sorting, after
// Nong, Zhang and Chan, "Two Efficient Algorithms for Linear Time Suffix Array
// Construction" (2011).
//
// A suffix is of type S if it is smaller than the next one, and otherwise L; an
// S after an L is an LMS. The order of the LMS suffixes gives that of all others
// in two scans. The same scans sort the pieces between LMS positions, whose
// ranks make a text of at most half the length, sorted in the same way inside
// the array being built. The end of the text is smaller than every byte, and
// has no entry.
package sais

import (
	"context"
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

// Index is the type of a position in the text.
type Index interface{ int32 | int64 }

type letter interface{ byte | Index }

// pollMask sets how often a scan looks at its context.
const pollMask = 1<<18 - 1

// Sort returns the positions of text, in the order of the suffixes that start
// there. Beside the result it allocates a few bits for each byte, and two
// counters for each distinct piece.
func Sort[I Index](ctx context.Context, text []byte) ([]I, error) {
	if int(I(len(text))) != len(text) {
		return nil, fmt.Errorf("a text of %d bytes needs 64-bit positions", len(text))
	}
	sa := make([]I, len(text))
	if len(text) == 0 {
		return sa, nil
	}
	return sa, sort(ctx, text, 256, sa)
}

// A level is one text of the recursion. In sa, 0 also means a free slot, which
// does no harm: the first suffix has none before it to induce.
type level[L letter, I Index] struct {
	text   []L
	sa     []I
	lms    []uint64 // a bit for each position
	counts []I      // of each letter
	next   []I      // for each letter, the edge of the free part of its bucket
}

// sort fills sa, which is all zero, for a text of letters below sigma.
func sort[L letter, I Index](ctx context.Context, text []L, sigma int, sa []I) error {
	l := level[L, I]{text, sa, make([]uint64, len(text)/64+1), make([]I, sigma), make([]I, sigma)}
	if err := l.classify(ctx); err != nil {
		return err
	}
	l.findBuckets(true)
	for p := range l.eachLMS(ctx) {
		l.next[text[p]]--
		sa[l.next[text[p]]] = I(p)
	}
	if err := l.induce(ctx); err != nil {
		return err
	}
	ranks, distinct, err := l.rankPieces(ctx)
	if err != nil {
		return err
	}
	sorted := sa[:len(ranks)]
	if distinct < len(ranks) {
		clear(sorted)
		if err := sort(ctx, ranks, distinct, sorted); err != nil {
			return err
		}
	} else {
		for i, rank := range ranks {
			sorted[rank] = I(i)
		}
	}
	if err := l.placeLMS(ctx, sorted); err != nil {
		return err
	}
	return l.induce(ctx)
}

// classify counts the letters and marks the LMS positions.
func (l *level[L, I]) classify(ctx context.Context) error {
	text, small := l.text, false
	l.counts[text[0]]++
	for p := len(text) - 1; p > 0; p-- {
		if p&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		l.counts[text[p]]++
		if small && text[p-1] > text[p] {
			l.lms[p/64] |= 1 << (p % 64)
		}
		small = text[p-1] < text[p] || small && text[p-1] == text[p]
	}
	return nil
}

func (l *level[L, I]) isLMS(p int) bool { return l.lms[uint(p)/64]>>(uint(p)%64)&1 != 0 }

// eachLMS yields the LMS positions in ascending order, until ctx is done.
func (l *level[L, I]) eachLMS(ctx context.Context) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range l.lms {
			if w&(pollMask/64) == 0 && ctx.Err() != nil {
				return
			}
			for ; word != 0; word &= word - 1 {
				if !yield(w*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// findBuckets points next at the start, or else the end, of each letter's bucket.
func (l *level[L, I]) findBuckets(ends bool) {
	var total I
	for c, count := range l.counts {
		l.next[c] = total
		if total += count; ends {
			l.next[c] = total
		}
	}
}

// induce places the L suffixes from the LMS ones in sa, then the S from the L.
// It stores no types: a suffix is an S if its slot was filled from the right.
func (l *level[L, I]) induce(ctx context.Context) error {
	text, sa, next := l.text, l.sa, l.next
	l.findBuckets(false)
	last := len(text) - 1
	sa[next[text[last]]] = I(last)
	next[text[last]]++
	for i, p := range sa {
		if i&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if p > 0 && text[p-1] >= text[p] {
			sa[next[text[p-1]]] = p - 1
			next[text[p-1]]++
		}
	}
	l.findBuckets(true)
	for i, p := range slices.Backward(sa) {
		if i&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if p > 0 && (text[p-1] < text[p] || text[p-1] == text[p] && I(i) >= next[text[p]]) {
			next[text[p-1]]--
			sa[next[text[p-1]]] = p - 1
		}
	}
	return nil
}

// rankPieces takes sa with the pieces in order. It returns their ranks in the
// order of the text, kept at the end of sa, and how many differ.
func (l *level[L, I]) rankPieces(ctx context.Context) (ranks []I, distinct int, err error) {
	count := 0
	for i, p := range l.sa {
		if i&pollMask == 0 && ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
		if l.isLMS(int(p)) {
			l.sa[count], count = p, count+1
		}
	}
	// LMS positions are at least two apart, so half of each is a slot of its own.
	slots := l.sa[count:]
	clear(slots)
	for i, p := range l.sa[:count] {
		if i&pollMask == 0 && ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
		if i == 0 || !l.samePiece(int(l.sa[i-1]), int(p)) {
			distinct++
		}
		slots[p/2] = I(distinct)
	}
	first := len(slots)
	for _, rank := range slices.Backward(slots) {
		if rank > 0 {
			first--
			slots[first] = rank - 1
		}
	}
	return slots[first:], distinct, nil
}

// samePiece compares the text from two LMS positions through the next of each.
func (l *level[L, I]) samePiece(p, q int) bool {
	for i := 0; max(p, q)+i < len(l.text) && l.text[p+i] == l.text[q+i]; i++ {
		if endP, endQ := l.isLMS(p+i), l.isLMS(q+i); i > 0 && (endP || endQ) {
			return endP && endQ
		}
	}
	return false
}

// placeLMS takes the sorted LMS suffixes, by their numbers and at the start of
// sa, and leaves only them in it, at the ends of their buckets.
func (l *level[L, I]) placeLMS(ctx context.Context, sorted []I) error {
	positions := l.sa[len(l.sa)-len(sorted):][:0]
	for p := range l.eachLMS(ctx) {
		positions = append(positions, I(p))
	}
	for i, number := range sorted {
		if i&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		sorted[i] = positions[number]
	}
	clear(l.sa[len(sorted):])
	l.findBuckets(true)
	for i, p := range slices.Backward(sorted) {
		if i&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		sorted[i] = 0
		l.next[l.text[p]]--
		l.sa[l.next[l.text[p]]] = p
	}
	return nil
}
