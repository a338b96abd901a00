// Package inexact finds patterns with mismatches, with edits, and with the
// degenerate codes of nucleotides.
//
// A pattern is cut into k+1 pieces. As k errors can spoil at most k of them, one
// piece occurs exactly in every match. So both ways of searching start from an
// occurrence of a piece, and extend it to both sides until the errors exceed k.
// A scan for many errors uses bit vectors instead: see wide.go for edits, and
// planes.go for mismatches.
package inexact

import (
	"math"
	"sync"

	"github.com/gidx-pipe/gidx/internal/match"
)

// Options say what matches.
type Options struct {
	// K is the most errors of a match. It is less than the length of every pattern.
	K int
	// Edits counts insertions and deletions as errors too, beside substitutions.
	Edits bool
	// IgnoreCase lets A to Z match a to z.
	IgnoreCase bool
}

// A Matcher is a [match.Seeded].
type Matcher struct {
	Options
	patterns     []match.Pattern
	letters      []*letters // for each pattern
	filter       func() *filter
	widePlan     func() *widePlan
	patternWords func() [][]patternWord
	// byPlanes reports whether a scan for mismatches tries every offset.
	byPlanes func() bool
}

// New returns a Matcher for one or more patterns, which it keeps.
func New(patterns []match.Pattern, options Options) *Matcher {
	options.Edits = options.Edits && options.K > 0
	m := &Matcher{Options: options, patterns: patterns}
	for _, p := range patterns {
		var rules letterRules
		for i, holds := range []bool{p.EitherTOrU, p.Degenerate, options.IgnoreCase} {
			if holds {
				rules |= eitherTOrU << i
			}
		}
		m.letters = append(m.letters, lettersBy[rules]())
	}
	m.filter = sync.OnceValue(m.newFilter)
	m.widePlan = sync.OnceValue(m.newWidePlan)
	m.patternWords = sync.OnceValue(m.newPatternWords)
	m.byPlanes = sync.OnceValue(func() bool { return !m.Edits && m.K > widestBand && m.planesCost() < m.filterCost() })
	return m
}

// Context implements [match.Matcher].
func (m *Matcher) Context() (shortest, longest int) {
	shortest = math.MaxInt
	for _, p := range m.patterns {
		shortest, longest = min(shortest, len(p.Text)), max(longest, len(p.Text))
	}
	if m.Edits {
		longest += 3 * m.K // see checkEdits
	}
	return shortest, longest
}

// LooksAround implements [match.Matcher].
func (m *Matcher) LooksAround() bool { return m.Edits }

// piece returns the range of piece i of a pattern that is cut into so many.
func (m *Matcher) piece(pattern, i, pieces int) (from, to int) {
	length := int64(len(m.patterns[pattern].Text))
	return int(length * int64(i) / int64(pieces)), int(length * int64(i+1) / int64(pieces))
}

// lettersOf returns which bytes of a text the letters of a pattern match.
func (m *Matcher) lettersOf(pattern int) *letters { return m.letters[pattern] }
