package query

import (
	"bytes"
	"context"
	"fmt"
	"sync"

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

// A Query is a list of patterns, compiled for a [Mode]. It belongs to no index,
// and is safe for concurrent use. Searching for many patterns in one Query lets
// them share a scan, the threads, and the calls to a plugin's grid.
type Query struct {
	patterns [][]byte
	mode     Mode
	engine   engine
	// byText gives an engine that knows the text of each match without reading it.
	// It is nil for a regular expression.
	byText func() *matcherEngine
	// union is the expression for the lines that match any of the patterns.
	union func() (*regex.Expr, error)
}

// An engine answers the questions of one kind of search. Each method does what
// the method of Index that calls it documents.
type engine interface {
	count(ctx context.Context, x *Index) ([]int64, error)
	tally(ctx context.Context, x *Index) ([][]DocumentHits, error)
	matches(ctx context.Context, x *Index, options MatchOptions, yield func([]Match) bool) error
}

// A PatternError says which pattern could not be compiled, and why.
type PatternError struct {
	// Pattern is its place in the list, from 0.
	Pattern int
	Err     error
}

func (e *PatternError) Error() string { return fmt.Sprintf("patterns[%d]: %v", e.Pattern, e.Err) }
func (e *PatternError) Unwrap() error { return e.Err }

// Compile returns the Query for some patterns, which it copies. If the fault
// lies with a pattern, the error is a *[PatternError] for the first such.
func Compile(patterns [][]byte, mode Mode) (*Query, error) {
	if mode.inexact() {
		if err := mode.checkInexact(); err != nil {
			return nil, err
		}
	}
	q := &Query{patterns: make([][]byte, len(patterns)), mode: mode}
	for i, pattern := range patterns {
		if err := mode.check(pattern); err != nil {
			return nil, &PatternError{i, err}
		}
		q.patterns[i] = bytes.Clone(pattern)
	}
	q.union = sync.OnceValues(func() (*regex.Expr, error) { return regex.Compile(q.patterns, mode.regexOptions()) })
	q.byText = sync.OnceValue(func() *matcherEngine { return newInexactEngine(q.patterns, mode) })
	switch {
	case mode.inexact():
		q.engine = q.byText()
	case mode.needsAutomaton():
		var err error
		if q.engine, err = newRegexEngine(q.patterns, mode); err != nil {
			return nil, err
		}
		q.byText = nil
	default:
		q.engine = newExactEngine(q.patterns, mode.BothStrands)
	}
	return q, nil
}

// Scans reports whether a search in a mode may pass over all the rules of a segment.
// Every search may but an exact one in segments that have a grid. The patterns of one
// Query then share that pass and its threads, so a few large queries cost less than
// many small ones.
func (x *Index) Scans(mode Mode) bool { return mode.inexact() || mode.needsAutomaton() || x.scans() }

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
