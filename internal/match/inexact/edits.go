package inexact

import (
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
)

// A cost ranks alignments. The better has fewer edits, then fewer insertions and
// deletions among them, then the shorter text. Each part is a sum over the
// alignment, so the best way through a point is the best way on each side of it.
type cost struct{ edits, indels, length int }

// checkEdits decides whether the best alignment through a seed is a site. Pattern
// and text are split at the seed's start: the left side is read backward from
// there, and the right side begins with the seed. If the window is open, so that
// more text may lie beyond it, the verdict may be Undecided, and the caller asks
// again with a larger one. Several seeds may accept one site; callers drop repeats.
//
// Around a match with few edits lie others with more, which are a little longer
// or shorter. A match is a site unless a better one starts at the same place or
// ends at the same place. A rival has no more edits than the match's d, so for a
// pattern of m letters it lies within m+d bytes of the end that they share. Those
// two stretches are the match's context, of at most m+3d bytes.
func (c *checker) checkEdits(a match.Anchor, w match.Window, left, right *side) (match.Match, match.Verdict) {
	// Most seeds fail, so the side that is likelier to show that goes first. That is
	// the left one unless it is much shorter, as the right one starts with letters
	// that are known to match.
	first, second := left, right
	if len(left.pattern) < len(right.pattern)/2 {
		first, second = right, left
	}
	costs := [2]cost{}
	var verdicts [2]match.Verdict
	if costs[0], verdicts[0] = c.aligner.extend(first, c.K, w.Open); verdicts[0] == match.Rejected {
		return match.Match{}, match.Rejected
	}
	if costs[1], verdicts[1] = c.aligner.extend(second, c.K-costs[0].edits, w.Open); verdicts[1] == match.Rejected {
		return match.Match{}, match.Rejected
	}
	if verdicts[0] == match.Undecided || verdicts[1] == match.Undecided {
		return match.Match{}, match.Undecided
	}
	if first == right {
		costs[0], costs[1] = costs[1], costs[0]
	}
	total := cost{costs[0].edits + costs[1].edits, costs[0].indels + costs[1].indels, costs[0].length + costs[1].length}
	pattern := c.patterns[a.Pattern].Text
	m := siteOf(a.Pattern, len(pattern), w.At-costs[0].length, w.At+costs[1].length, total.edits)
	if w.Open && (m.From < 0 || m.To > len(w.Text)) {
		return match.Match{}, match.Undecided
	}
	// Rivals need not go through the seed, so each end is tried with the whole pattern.
	letters := c.lettersOf(a.Pattern)
	fromStart := side{letters: letters, pattern: pattern, text: w.Text[m.Start:]}
	fromEnd := side{letters: letters, pattern: pattern, text: w.Text[:m.End], backward: true}
	for _, whole := range [...]side{fromStart, fromEnd} {
		if best, _ := c.aligner.extend(&whole, m.Distance, false); best != total {
			return match.Match{}, match.Rejected
		}
	}
	return m, match.Accepted
}

// siteOf returns the match of a pattern of some length. Its context reaches left as far
// as a rival with the same end, and right as far as one with the same start.
func siteOf(pattern, length, start, end, distance int) match.Match {
	return match.Match{Pattern: pattern, Start: start, End: end, From: end - length - distance, To: start + length + distance, Distance: distance}
}

// An aligner holds the buffers of extend.
type aligner struct {
	paths, next []path
	furthest    []int32 // by diagonal: the most letters of the pattern that a path has covered
	best        path    // of the last alignment that extend accepted
	slides      int     // made so far, as a measure of the work
}

// A path is an alignment of the first letters of a side that ends where the
// pattern's next letter does not match the text's. It has covered so many letters of
// the pattern, and its diagonal is how many more bytes of the text it has covered.
type path struct {
	covered, diagonal, indels int32
	longest                   stretch // of its letters that match in a row
}

// extend returns the least cost of aligning a side's whole pattern with a prefix
// of its text, within limit edits. If the text is open, and an alignment reaches
// its end first, the verdict is Undecided and the edits are a lower bound.
//
// This is the method of Ukkonen, and of Landau and Vishkin: round d makes the
// paths with d edits from those with d-1, and slides each along the letters that
// match. Paths are made in order of cost, and one is kept only if it gets further
// on its diagonal than every cheaper one. Nothing is lost by that: from further
// along a diagonal, any ending can be reached with no more edits and no more
// indels, and the last diagonal alone fixes the length.
//
// That typically takes d*d slides. A round may keep several paths on one diagonal,
// with different numbers of indels, so the bound is d*d*d.
func (a *aligner) extend(s *side, limit int, open bool) (cost, match.Verdict) {
	agreed := int32(s.agree(0, 0))
	a.paths = append(a.paths[:0], path{covered: agreed, longest: stretch{length: agreed}})
	a.furthest = slices.Grow(a.furthest[:0], 2*limit+1)[:2*limit+1]
	a.furthest[limit] = a.paths[0].covered
	for edits := 0; ; edits++ {
		if best, verdict := a.finish(s, edits, open); verdict != match.Rejected || edits == limit {
			return best, verdict
		}
		a.furthest[limit-edits-1], a.furthest[limit+edits+1] = -1, -1
		a.next = a.next[:0]
		a.slides += 3 * len(a.paths)
		// Paths are sorted by indels. For the next ones to be, each group with one
		// number of indels takes a substitution first, and an indel after that.
		for from, to := 0, 0; from < len(a.paths); from = to {
			for ; to < len(a.paths) && a.paths[to].indels == a.paths[from].indels; to++ {
				a.slide(s, limit, &a.paths[to], 1, 0)
			}
			for i := from; i < to; i++ {
				a.slide(s, limit, &a.paths[i], 1, -1)
				a.slide(s, limit, &a.paths[i], 0, 1)
			}
		}
		a.paths, a.next = a.next, a.paths
	}
}

// slide extends a path by an edit, which covers so many letters and shifts the diagonal,
// and then over the letters that match. It keeps the result for the next round if that
// is the furthest on its diagonal.
func (a *aligner) slide(s *side, limit int, from *path, letters, shift int32) {
	covered, diagonal := from.covered+letters, from.diagonal+shift
	furthest := &a.furthest[limit+int(diagonal)]
	if covered <= *furthest || int(covered+diagonal) > len(s.text) {
		return
	}
	agreed := int32(s.agree(int(covered), int(covered+diagonal)))
	p := path{covered + agreed, diagonal, from.indels + shift*shift, from.longest}
	if agreed > p.longest.length {
		p.longest = stretch{covered, diagonal, agreed}
	}
	*furthest = p.covered
	a.next = append(a.next, p)
}

// finish looks among the current paths for the best that covers the pattern. The
// verdict is Rejected if none does, and Undecided if one with no more indels than
// that has run out of an open text.
func (a *aligner) finish(s *side, edits int, open bool) (best cost, verdict match.Verdict) {
	verdict = match.Rejected
	for _, p := range a.paths {
		c := cost{edits, int(p.indels), int(p.covered + p.diagonal)}
		switch {
		case verdict == match.Accepted && c.indels > best.indels:
			return best, verdict
		case int(p.covered) == len(s.pattern):
			if verdict != match.Accepted || c.length < best.length {
				best, verdict, a.best = c, match.Accepted, p
			}
		case open && c.length == len(s.text):
			return c, match.Undecided
		}
	}
	return best, verdict
}
