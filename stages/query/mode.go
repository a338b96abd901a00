package query

import (
	"errors"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/match/regex"
)

// A Mode says what it takes for a text to match a pattern. The zero value asks
// for the pattern's exact bytes, as [Index.Count] does.
type Mode struct {
	// BothStrands also finds the reverse complement of each pattern, which must
	// then consist of IUPAC nucleotide codes. A site that matches on both
	// strands is found twice. A protein has one strand.
	BothStrands bool

	// The next three fields are the commands' defaults, and apply only in nucleotides.
	//
	// NucleotideStrands also finds the reverse complement of a pattern that has one. A pattern
	// that is its own reverse complement has each site once, even with BothStrands.
	NucleotideStrands bool
	// Oligos reads a pattern as an oligonucleotide, if it is one: in the notations of
	// suppliers, with IUPAC codes and inosine as sets of bases, and with U as T. A pattern
	// of only N is literal.
	Oligos bool
	// SkipGaps passes over the gaps of an alignment. Positions still count them. Neither
	// this nor Oligos applies with Regex, Word or Line.
	SkipGaps bool

	// Regex takes each pattern as a regular expression, in the syntax that
	// docs/expressions.md describes. Its matches are those of grep -oE: they lie
	// within a line, are leftmost and longest, do not overlap and are not empty.
	// On the opposite strand they are those in the document's reverse complement.
	Regex bool
	// Basic makes those the basic expressions of grep, in which \( and \| are operators.
	Basic bool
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
	return regex.Options{Fixed: !m.Regex, Basic: m.Basic, IgnoreCase: m.IgnoreCase, Word: m.Word, Line: m.Line}
}

// isOfStrings reports whether the matches are all occurrences of a string.
func (m Mode) isOfStrings() bool { return !m.Regex && !m.Word && !m.Line }

// tellsSequencesApart reports whether nucleotides and proteins are searched differently.
func (m Mode) tellsSequencesApart() bool {
	return m.BothStrands || m.NucleotideStrands || m.Oligos || m.Degenerate
}

// folds returns the letters that the mode does not take as they are.
func (m Mode) folds() (letters document.Letters) {
	if m.Oligos && m.isOfStrings() {
		letters |= document.Uracil
	}
	if m.SkipGaps && m.isOfStrings() {
		letters |= document.Gaps
	}
	return letters
}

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
