package inexact

import (
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
)

// With many mismatches, pieces are short enough to occur everywhere, and each
// occurrence takes long to reject. It is then cheaper to try every offset of the text,
// and to compare the classes of 64 letters at once.

// A planes holds the classes of 64 letters: the low bit of each, and the high bit.
type planes struct{ low, high uint64 }

// A patternWord is the planes of a pattern, with a bit in care for each letter that
// matches one class only.
type patternWord struct {
	planes
	care uint64
}

// planesCost estimates the nanoseconds of comparing planes for each byte of unrelated
// text, in which three letters of four differ.
func (m *Matcher) planesCost() (cost float64) {
	const wordCost = 2
	for _, p := range m.patterns {
		cost += wordCost * float64(2+min(len(p.Text), m.K*4/3)/64)
	}
	return cost
}

func (m *Matcher) newPatternWords() [][]patternWord {
	all := make([][]patternWord, len(m.patterns))
	for pattern, p := range m.patterns {
		all[pattern] = make([]patternWord, (len(p.Text)+63)/64)
		for i, set := range m.lettersOf(pattern).classSets(nil, p.Text) {
			if set&(set-1) == 0 {
				w, class := &all[pattern][i/64], uint64(bits.TrailingZeros8(set))
				w.low |= class & 1 << (i % 64)
				w.high |= class >> 1 << (i % 64)
				w.care |= 1 << (i % 64)
			}
		}
	}
	return all
}

// newPlanesFinder returns a Finder for mismatches that tries every offset.
func (m *Matcher) newPlanesFinder() match.Finder {
	patterns, c := m.patternWords(), &checker{Matcher: m}
	var words []planes
	return func(dst []match.Match, text []byte) []match.Match {
		before := len(dst)
		words = planesOf(words, text)
		// The words hold the text from shift on, so they serve every 64th offset.
		for shift := range min(64, len(text)) {
			for pattern, letters := range patterns {
				last := len(text) - len(m.patterns[pattern].Text)
				for at := shift; at <= last; at += 64 {
					if !withinMismatches(letters, words[at/64:], m.K) {
						continue
					}
					found, verdict := c.Check(match.Anchor{Pattern: pattern, Previous: -1}, match.Window{Text: text, At: at})
					if verdict == match.Accepted {
						dst = append(dst, found)
					}
				}
			}
			dropFirstLetter(words)
		}
		return sortAndCompact(dst, before)
	}
}

// planesOf returns, in the room of words, the planes of a text and an empty one.
func planesOf(words []planes, text []byte) []planes {
	words = words[:0]
	for letters := range slices.Chunk(text, 64) {
		var w planes
		for i, b := range letters {
			w.low |= uint64(classOf[b]&1) << (i % 64)
			w.high |= uint64(classOf[b]>>1) << (i % 64)
		}
		words = append(words, w)
	}
	return append(words, planes{})
}

func dropFirstLetter(words []planes) {
	for i := range len(words) - 1 {
		w, next := &words[i], words[i+1]
		w.low, w.high = w.low>>1|next.low<<63, w.high>>1|next.high<<63
	}
}

// withinMismatches reports whether at most k classes of a pattern differ from those
// with which a text starts.
func withinMismatches(pattern []patternWord, text []planes, k int) bool {
	text = text[:len(pattern)]
	for i, w := range pattern {
		k -= bits.OnesCount64(((w.low ^ text[i].low) | (w.high ^ text[i].high)) & w.care)
		if k < 0 {
			return false
		}
	}
	return true
}
