package query

import (
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/match/regex"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A Mode says what it takes for a text to match a pattern. The zero value asks
// for the pattern's exact bytes, as [Index.Count] does.
type Mode struct {
	// BothStrands also finds the reverse complement of each pattern, which must
	// then consist of IUPAC nucleotide codes. A site that matches on both
	// strands is found twice.
	BothStrands bool

	// Regex takes each pattern as a regular expression, in the syntax that
	// docs/expressions.md describes. Its matches are those of grep -oE: they lie
	// within a line, are leftmost and longest, do not overlap and are not empty.
	// On the opposite strand they are those in the document's reverse complement.
	Regex bool
	// IgnoreCase lets a letter of any alphabet match its other cases.
	IgnoreCase bool
	// Word wants no letter, digit or underscore on either side of a match, and
	// Line wants it to be a whole line. With either, matches are as for Regex.
	Word, Line bool

	// Mismatches finds every window within so many substitutions of a pattern.
	Mismatches int
	// Edits allows so many substitutions, insertions and deletions. A match is
	// left out if a better one starts or ends at the same place: one with fewer
	// edits, then with fewer insertions and deletions, then a shorter one.
	Edits int
	// Degenerate reads letters as IUPAC nucleotide codes. A letter of the text
	// matches if its bases are among those of the pattern's letter, and U is T.
	//
	// These three fields count bytes, and with them IgnoreCase folds only A to Z.
	// They do not combine with Regex, Word and Line, or with [Index.Lines].
	Degenerate bool
}

// needsAutomaton reports whether the mode is one for an expressionEngine, unless it is inexact.
func (m Mode) needsAutomaton() bool { return m.Regex || m.IgnoreCase || m.Word || m.Line }

func (m Mode) regexOptions() regex.Options {
	return regex.Options{Fixed: !m.Regex, IgnoreCase: m.IgnoreCase, Word: m.Word, Line: m.Line}
}

// check says what keeps a pattern from being searched for in this mode.
func (m Mode) check(pattern []byte) error {
	if m.Regex { // its engine parses it
		return nil
	}
	if len(pattern) == 0 {
		return ErrEmptyPattern
	}
	if m.BothStrands {
		if i := dna.Stray(pattern); i >= 0 {
			return fmt.Errorf("byte %d, %q, is no IUPAC nucleotide code and has no complement; search one strand only", i+1, pattern[i:i+1])
		}
	}
	if m.inexact() {
		return m.checkInexactPattern(pattern)
	}
	return nil
}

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
