package query

import (
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/inexact"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// maxInexactPattern keeps the offsets of an alignment within 32 bits.
const maxInexactPattern = 1 << 28

// inexact reports whether the mode allows errors or degenerate codes.
func (m Mode) inexact() bool { return m.Mismatches != 0 || m.Edits != 0 || m.Degenerate }

// checkInexact says which fields of an inexact mode do not go together.
func (m Mode) checkInexact() error {
	switch {
	case m.Mismatches < 0 || m.Edits < 0:
		return errors.New("the number of mismatches or edits is negative")
	case m.Mismatches > 0 && m.Edits > 0:
		return errors.New("allow mismatches or edits, not both: an edit may be a mismatch")
	case m.Regex || m.Word || m.Line:
		return errors.New("mismatches, edits and degenerate codes do not combine with regular expressions, whole words or whole lines")
	}
	return nil
}

// checkInexactPattern says what keeps a pattern from an inexact search.
func (m Mode) checkInexactPattern(pattern []byte) error {
	if len(pattern) > maxInexactPattern {
		return fmt.Errorf("its %d bytes are over the limit of %d for an inexact search", len(pattern), maxInexactPattern)
	}
	telling := len(pattern) // the letters that can fail to match
	if m.Degenerate {
		if i := dna.Stray(pattern); i >= 0 {
			return fmt.Errorf("byte %d, %q, is no IUPAC nucleotide code, so the pattern cannot be degenerate", i+1, pattern[i:i+1])
		}
		for _, letter := range pattern {
			if dna.Bases(letter) == dna.Bases('N') {
				telling--
			}
		}
	}
	switch allowed := max(m.Mismatches, m.Edits); {
	case telling == 0:
		return errors.New("it is all N, and would match everywhere")
	case allowed >= telling:
		return fmt.Errorf("with %d errors it would match everywhere; allow fewer than %d", allowed, telling)
	}
	return nil
}

// newInexactEngine also serves an exact mode, when the matched texts are wanted.
func newInexactEngine(patterns [][]byte, m Mode) *matcherEngine {
	options := inexact.Options{K: max(m.Mismatches, m.Edits), Edits: m.Edits > 0, Degenerate: m.Degenerate, IgnoreCase: m.IgnoreCase}
	return newMatcherEngine(patterns, m.BothStrands, func(strands []match.Pattern) match.Matcher { return inexact.New(strands, options) })
}
