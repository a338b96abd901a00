package query

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/inexact"
	"github.com/gidx-pipe/gidx/internal/match/regex"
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

// ask calls do with the view of x that the query searches, and the way to search it.
func ask[T any](ctx context.Context, x *Index, q *Query, do func(*Index, search) (T, error)) (result T, err error) {
	s := q.search
	if q.exactInSequences && x.allKinds == match.Sequence {
		s.engine = exactEngine
	}
	if q.mode.folds() == 0 {
		return do(x, s)
	}
	err = x.whileOpen(func(x *Index) (err error) {
		if x, err = x.folded(ctx, q.mode.folds()); err == nil {
			result, err = do(x, s)
		}
		return err
	})
	return result, err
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
	q := &Query{search: search{patterns: make([][]byte, len(patterns)), fine: mode.tellsSequencesApart()}, mode: mode}
	hasCodes, unusual := false, -1 // the first pattern with a case that only an expression knows
	for i, pattern := range patterns {
		q.patterns[i] = bytes.Clone(pattern)
		spellings, err := mode.spell(q.patterns[i])
		if err != nil {
			return nil, &PatternError{i, err}
		}
		if q.fine {
			q.spellings = append(q.spellings, spellings)
		}
		hasCodes = hasCodes || slices.ContainsFunc(spellings, func(s spelling) bool { return s.degenerate })
		if unusual < 0 && mode.IgnoreCase && slices.ContainsFunc(pattern, func(b byte) bool { return b >= utf8.RuneSelf }) {
			unusual = i
		}
	}
	q.union = sync.OnceValues(func() (*regex.Expr, error) { return regex.Compile(q.patterns, mode.regexOptions()) })
	q.exactInSequences = mode.IgnoreCase && mode.isOfStrings() && !mode.inexact() && !hasCodes && unusual < 0
	switch {
	case mode.inexact() || hasCodes && unusual < 0 || mode.Oligos && q.exactInSequences:
		q.useMatcher()
	case mode.Oligos && mode.isOfStrings() && unusual >= 0 && len(patterns) > 1:
		return nil, &PatternError{unusual, errors.New("to ignore the case of letters beyond ASCII beside nucleotides, search for it alone")}
	case mode.needsAutomaton():
		var err error
		if q.engine, err = newExpressionEngine(q.patterns, mode); err != nil {
			return nil, err
		}
	default:
		q.engine = exactEngine
	}
	return q, nil
}

// useMatcher makes q a search by a matcher. That takes T for U where it should, so it
// does without the second opposite of a pattern.
func (q *Query) useMatcher() {
	m := q.mode
	options := inexact.Options{K: max(m.Mismatches, m.Edits), Edits: m.Edits > 0, IgnoreCase: m.IgnoreCase}
	q.engine = &bounded{matcherSearch(func(strands []match.Pattern) match.Matcher { return inexact.New(strands, options) })}
	for i, list := range q.spellings {
		q.spellings[i] = slices.DeleteFunc(list, func(s spelling) bool { return s.asRNA })
	}
}

// Source returns what the query was compiled from. The caller must not change the patterns.
func (q *Query) Source() (patterns [][]byte, mode Mode) { return q.patterns, q.mode }

// Scans reports whether a search in a mode may pass over all the rules of a segment.
// Every search may but an exact one in segments that have a grid. The patterns of one
// Query then share that pass and its threads, so a few large queries cost less than
// many small ones.
func (x *Index) Scans(mode Mode) (scans bool) {
	_ = x.whileOpen(func(x *Index) (err error) { // the search will meet the same error
		if x, err = x.folded(context.Background(), mode.folds()); err == nil {
			scans = x.scannedBy(exactEngine)
		}
		return err
	})
	return scans || mode.inexact() || mode.needsAutomaton()
}
