package query

import (
	"cmp"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/regex"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// An expressionEngine searches for expressions, and for strings in any case or as
// whole words or lines. It takes one pattern after another.
type expressionEngine struct {
	exprs []*regex.Expr
	// twoStranded has, for each, the kinds of document whose other strand is searched too.
	twoStranded []match.Kinds
}

func newExpressionEngine(patterns [][]byte, mode Mode) (*expressionEngine, error) {
	e := &expressionEngine{twoStranded: make([]match.Kinds, len(patterns))}
	for i, pattern := range patterns {
		expr, err := regex.Compile([][]byte{pattern}, mode.regexOptions())
		if err != nil {
			return nil, &PatternError{i, err}
		}
		e.exprs = append(e.exprs, expr)
		letters := expr.Letters()
		switch stray := dna.Stray(letters); {
		case stray >= 0 && mode.BothStrands:
			return nil, &PatternError{i, fmt.Errorf("%q is no IUPAC nucleotide code and has no complement; search one strand only", letters[stray:stray+1])}
		case stray >= 0 || mode.NucleotideStrands && expr.IsOwnOpposite():
		case mode.BothStrands:
			e.twoStranded[i] = match.Plain | match.Sequence
		case mode.NucleotideStrands:
			e.twoStranded[i] = match.Sequence
		}
	}
	return e, nil
}

func (*expressionEngine) scans(*segment) bool                { return true }
func (*expressionEngine) spreads() bool                      { return true }
func (*expressionEngine) parts(searched []target) [][]target { return wholeDocuments(searched) }

// each calls do with a search for each pattern of a task.
func (e *expressionEngine) each(t task, do func(pattern int, s *expressionSearch) error) error {
	for pattern := t.from; pattern < t.to; pattern++ {
		s, err := newExpressionSearch(t, e.exprs[pattern], request{purpose: listMatches, twoStranded: e.twoStranded[pattern], first: t.options.First > 0})
		if err == nil {
			err = do(pattern, s)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *expressionEngine) count(t task) error {
	if t.options.Text {
		return e.list(t, &textCounter{call: t.call})
	}
	return e.each(t, func(pattern int, s *expressionSearch) error {
		if !s.matchesAreSeeds() {
			return s.countEach(func(in DocumentHits) { t.addCount(pattern, in.Hits) })
		}
		counts, err := s.index.counts(t.ctx, s.seedSearch())
		if err == nil {
			t.addCount(pattern, counts[0])
		}
		return err
	})
}

// A textCounter is the sink that counts matches by their text.
type textCounter struct {
	*call
	ownCode
}

func (c *textCounter) take(_ int, matches []Match) bool {
	for i := range matches {
		c.addText(&matches[i], 1)
	}
	return true
}

func (e *expressionEngine) tally(t task) error {
	return e.each(t, func(pattern int, s *expressionSearch) (err error) {
		tallies := make([][]DocumentHits, 1)
		if s.matchesAreSeeds() {
			tallies, err = s.index.tallies(t.ctx, s.seedSearch())
		} else {
			err = s.countEach(func(in DocumentHits) { tallies[0] = append(tallies[0], in) })
		}
		if err == nil {
			t.addTally(pattern, tallies[0])
		}
		return err
	})
}

// countEach passes add the number of matches in each document that has any.
func (s *expressionSearch) countEach(add func(DocumentHits)) error {
	return s.eachDocument(func() (err error) {
		var hits, reverse int64
		if s.scanning {
			hits, err = s.CountMatches()
		} else {
			err = s.eachMatch(func(_, _ int64) bool { hits++; return true })
		}
		if s.opposite != nil && err == nil {
			s.opposite.Begin(&s.doc)
			reverse, err = s.opposite.CountMatches()
		}
		if hits+reverse > 0 {
			add(DocumentHits{s.number, hits + reverse})
		}
		return err
	})
}

func (e *expressionEngine) list(t task, out sink[Match]) error {
	return e.each(t, func(pattern int, s *expressionSearch) error {
		if !s.matchesAreSeeds() {
			l := &matchLister{expressionSearch: s, pattern: pattern, options: t.options, out: out}
			return s.eachDocument(l.document)
		}
		var stopped error
		err := s.index.matches(t.ctx, s.seedSearch(), t.options, func(matches []Match) bool {
			for i := range matches {
				matches[i].Pattern = pattern
			}
			if !out.take(pattern, matches) {
				stopped = errStopped
			}
			return stopped == nil
		})
		return cmp.Or(err, stopped)
	})
}
