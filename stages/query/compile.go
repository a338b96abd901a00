package query

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/inexact"
	"github.com/gidx-pipe/gidx/internal/match/regex"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A Query is a list of patterns, compiled for a [Mode]. It belongs to no index,
// and is safe for concurrent use. Searching for many patterns in one Query lets
// them share a scan, the threads, and the calls to a plugin's grid.
type Query struct {
	search
	mode Mode
	// exactInSequences says that the patterns are strings whose case is all that the mode
	// ignores, as every search of sequences does.
	exactInSequences bool
	// union is the expression for the lines that match any of the patterns.
	union func() (*regex.Expr, error)
}

// in returns the way to search an index for the query.
func (q *Query) in(x *Index) search {
	s := q.search
	if q.exactInSequences && x.allKinds == match.Sequence {
		s.engine = exactEngine
	}
	return s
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
	q := &Query{search: search{patterns: make([][]byte, len(patterns))}, mode: mode}
	for i, pattern := range patterns {
		if err := mode.check(pattern); err != nil {
			return nil, &PatternError{i, err}
		}
		q.patterns[i] = bytes.Clone(pattern)
	}
	q.union = sync.OnceValues(func() (*regex.Expr, error) { return regex.Compile(q.patterns, mode.regexOptions()) })
	switch {
	case mode.inexact():
		options := inexact.Options{K: max(mode.Mismatches, mode.Edits), Edits: mode.Edits > 0, Degenerate: mode.Degenerate, IgnoreCase: mode.IgnoreCase}
		q.useMatcher(func(strands []match.Pattern) match.Matcher { return inexact.New(strands, options) })
		return q, nil
	case mode.needsAutomaton():
		var err error
		if q.engine, err = newExpressionEngine(q.patterns, mode); err != nil {
			return nil, err
		}
		q.exactInSequences = !mode.Regex && !mode.Word && !mode.Line && !slices.ContainsFunc(q.patterns, beyondASCII)
	default:
		q.engine = exactEngine
	}
	q.addOpposites(dna.Opposites)
	return q, nil
}

// useMatcher makes q a search by a matcher. That takes T for U where it should, so one
// opposite of each pattern is enough.
func (q *Query) useMatcher(m matcherSearch) {
	q.engine = &bounded{m}
	q.addOpposites(func(pattern []byte) [][]byte { return [][]byte{dna.Opposite(pattern)} })
}

// addOpposites lists the spellings of the other strand, if the mode has both.
func (q *Query) addOpposites(of func(pattern []byte) [][]byte) {
	if !q.mode.BothStrands {
		return
	}
	q.others = make([][]spelling, len(q.patterns))
	for i, pattern := range q.patterns {
		for _, text := range of(pattern) {
			q.others[i] = append(q.others[i], spelling{text, true})
		}
	}
}

func beyondASCII(text []byte) bool {
	return slices.ContainsFunc(text, func(b byte) bool { return b >= utf8.RuneSelf })
}

// Scans reports whether a search in a mode may pass over all the rules of a segment.
// Every search may but an exact one in segments that have a grid. The patterns of one
// Query then share that pass and its threads, so a few large queries cost less than
// many small ones.
func (x *Index) Scans(mode Mode) bool {
	return mode.inexact() || mode.needsAutomaton() || x.scannedBy(exactEngine)
}
