package inexact

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/match"
)

// A side is a part of a pattern and a part of a text that start at one point, and
// are read away from it: from their starts, or backward from their ends.
type side struct {
	letters       *letters
	pattern, text []byte
	backward      bool
}

// agree returns how many letters match in a row, after the first i of the
// pattern and the first j of the text.
func (s *side) agree(i, j int) int {
	most := min(len(s.pattern)-i, len(s.text)-j)
	if s.backward {
		return s.agreeBackward(s.pattern[len(s.pattern)-i-most:][:most], s.text[len(s.text)-j-most:][:most])
	}
	pattern, text := s.pattern[i:][:most], s.text[j:][:most]
	n := 0
	for n < most && s.letters.match(pattern[n], text[n]) {
		n++
		// Equal bytes always match, so those are passed over a word at a time.
		for n+8 <= most {
			equal := bits.TrailingZeros64(binary.LittleEndian.Uint64(pattern[n:])^binary.LittleEndian.Uint64(text[n:])) / 8
			n += equal
			if equal < 8 {
				break
			}
		}
	}
	return n
}

// agreeBackward is agree from the ends of two strings of one length.
func (s *side) agreeBackward(pattern, text []byte) int {
	left := len(pattern)
	for left > 0 && s.letters.match(pattern[left-1], text[left-1]) {
		left--
		for left >= 8 {
			equal := bits.LeadingZeros64(binary.LittleEndian.Uint64(pattern[left-8:])^binary.LittleEndian.Uint64(text[left-8:])) / 8
			left -= equal
			if equal < 8 {
				break
			}
		}
	}
	return len(pattern) - left
}

// mismatches counts the letters that do not match, as far as both strings go. It
// stops at one more than limit.
func (s *side) mismatches(limit int) (count int) {
	most := min(len(s.pattern), len(s.text))
	for at := s.agree(0, 0); at < most && count <= limit; at += s.agree(at, at) {
		count++
		at++
	}
	return count
}

// A checker is a [match.Checker].
type checker struct {
	*Matcher
	aligner    aligner
	mismatches int // passed so far
}

// NewChecker implements [match.Seeded].
func (m *Matcher) NewChecker() match.Checker { return &checker{Matcher: m} }

// The rough nanoseconds of extending a path by one edit, and of passing a mismatch.
const slideCost, mismatchCost = 6, 8

// Cost implements [match.Checker]. With few errors, a check costs about as much as
// reading its window.
func (c *checker) Cost() int {
	if c.K <= widestBand {
		return 0
	}
	return slideCost*c.aligner.slides + mismatchCost*c.mismatches
}

// Check implements [match.Checker].
func (c *checker) Check(a match.Anchor, w match.Window) (match.Match, match.Verdict) {
	pattern, letters := c.patterns[a.Pattern].Text, c.lettersOf(a.Pattern)
	left := side{letters, pattern[:a.Offset], w.Text[:w.At], true}
	right := side{letters, pattern[a.Offset:], w.Text[w.At:], false}
	// If the text also matches all the way back to the seed before, that seed
	// occurs here too, and extending it gives the same result.
	if a.Previous >= 0 && left.agree(0, 0) >= a.Offset-a.Previous {
		return match.Match{}, match.Rejected
	}
	if c.Edits {
		return c.checkEdits(a, w, &left, &right)
	}
	distance := left.mismatches(c.K)
	distance += right.mismatches(c.K - distance)
	c.mismatches += distance
	start := w.At - a.Offset
	end := start + len(pattern)
	fits := start >= 0 && end <= len(w.Text)
	switch {
	case distance > c.K || !fits && !w.Open:
		return match.Match{}, match.Rejected
	case !fits:
		return match.Match{}, match.Undecided
	}
	return match.Match{Pattern: a.Pattern, Start: start, End: end, From: start, To: end, Distance: distance}, match.Accepted
}
