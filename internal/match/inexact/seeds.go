package inexact

import (
	"math"

	"github.com/gidx-pipe/gidx/internal/match"
)

const (
	// longestSeed is the length beyond which a seed costs more to find than its
	// further letters save.
	longestSeed = 48
	// selectiveBits is the information at which a seed occurs by chance about
	// once in a large grammar.
	selectiveBits = 26
	// mostStrings bounds the strings that one degenerate seed stands for.
	mostStrings = 256
)

// Seeds implements [match.Seeded]. It takes one stretch from each piece. Where a
// letter matches several, it gives every string that the stretch matches.
func (m *Matcher) Seeds(dst []match.Seed, pattern int, alphabet *[256]bool) []match.Seed {
	text, letters := m.patterns[pattern].Text, m.lettersOf(pattern)
	margin := 0
	if m.Edits {
		margin = 2 * m.K
	}
	previous := -1
	for i := range m.K + 1 {
		from, to := m.piece(pattern, i, m.K+1)
		strings := [][]byte{text[from:min(to, from+longestSeed)]}
		if letters != lettersBy[0]() {
			choices := choicesOf(text[from:min(to, from+4*longestSeed)], letters, alphabet)
			start, end := bestStretch(choices)
			from, strings = from+start, product(choices[start:end])
		}
		for _, s := range strings {
			anchor := match.Anchor{Pattern: pattern, Offset: from, Previous: previous}
			dst = append(dst, match.Seed{Text: s, Anchor: anchor, Before: from + margin, After: len(text) - from + margin})
		}
		previous = from
	}
	return dst
}

// choicesOf returns the bytes of the alphabet that each letter of a piece matches.
func choicesOf(piece []byte, letters *letters, alphabet *[256]bool) [][]byte {
	choices := make([][]byte, len(piece))
	all := make([]byte, 0, len(piece))
	for i, letter := range piece {
		start := len(all)
		for _, b := range letters.lists[letter] {
			if alphabet[b] {
				all = append(all, b)
			}
		}
		choices[i] = all[start:]
	}
	return choices
}

// bestStretch returns the stretch of a piece that is cheapest to search from.
// Each string that it stands for costs a look-up, and a check for each of its
// chance occurrences, which become four times as rare with every letter.
func bestStretch(choices [][]byte) (start, end int) {
	least := math.Inf(1)
	for from := range choices {
		strings, chance := 1, float64(1<<selectiveBits)
		for to := from + 1; to <= min(len(choices), from+longestSeed); to++ {
			strings, chance = strings*len(choices[to-1]), chance/4
			if strings > mostStrings {
				break
			}
			if cost := float64(strings) * (1 + chance); cost < least {
				least, start, end = cost, from, to
			}
		}
	}
	return start, end
}

// product returns every string that takes each of its bytes from its choices.
func product(choices [][]byte) [][]byte {
	count := 1
	for _, bytes := range choices {
		count *= len(bytes)
	}
	strings := make([][]byte, count)
	for number := range strings {
		s, rest := make([]byte, len(choices)), number
		for i, bytes := range choices {
			s[i], rest = bytes[rest%len(bytes)], rest/len(bytes)
		}
		strings[number] = s
	}
	return strings
}
