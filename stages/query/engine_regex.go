package query

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/match/regex"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A regexEngine searches for expressions, and for strings in any case or as
// whole words or lines. It takes one pattern after another.
type regexEngine struct {
	exprs       []*regex.Expr
	bothStrands bool
	// inSequences, if not nil, gives the same answers in an index that has only
	// sequences, where every search ignores case.
	inSequences engine
}

// needsAutomaton reports whether the mode is one for a regexEngine.
func (m Mode) needsAutomaton() bool { return m.Regex || m.IgnoreCase || m.Word || m.Line }

func (m Mode) regexOptions() regex.Options {
	return regex.Options{Fixed: !m.Regex, IgnoreCase: m.IgnoreCase, Word: m.Word, Line: m.Line}
}

func newRegexEngine(patterns [][]byte, mode Mode) (*regexEngine, error) {
	e := &regexEngine{bothStrands: mode.BothStrands}
	asciiStrings := true
	for i, pattern := range patterns {
		expr, err := regex.Compile([][]byte{pattern}, mode.regexOptions())
		if err == nil && mode.BothStrands {
			letters := expr.Letters()
			if stray := dna.Stray(letters); stray >= 0 {
				err = fmt.Errorf("%q is no IUPAC nucleotide code and has no complement; search one strand only", letters[stray:stray+1])
			}
		}
		if err != nil {
			return nil, &PatternError{i, err}
		}
		e.exprs = append(e.exprs, expr)
		asciiStrings = asciiStrings && expr.Overlaps() && !slices.ContainsFunc(pattern, func(b byte) bool { return b >= utf8.RuneSelf })
	}
	if asciiStrings {
		e.inSequences = newExactEngine(patterns, mode.BothStrands)
	}
	return e, nil
}

func (e *regexEngine) isExactIn(x *Index) bool {
	return e.inSequences != nil && x.open.expressionKinds() == regex.Sequence
}

// search calls body with a search for one pattern. If the pattern is a string
// that can match only a few known strings, it also passes the engine for those.
func (e *regexEngine) search(ctx context.Context, x *Index, pattern int, body func(s *expressionSearch, byStrings engine) error) error {
	r := request{purpose: listMatches, scanOnly: e.bothStrands}
	return x.searchExpression(ctx, e.exprs[pattern], r, func(s *expressionSearch) error {
		if s.seeds != nil && s.seeds.Exact && s.seeds.Hits > 0 && s.expr.Overlaps() {
			return body(s, s.seedEngine())
		}
		return body(s, nil)
	})
}

func (e *regexEngine) count(ctx context.Context, x *Index) ([]int64, error) {
	if e.isExactIn(x) {
		return e.inSequences.count(ctx, x)
	}
	counts := make([]int64, len(e.exprs))
	for i := range counts {
		err := e.search(ctx, x, i, func(s *expressionSearch, byStrings engine) error {
			if byStrings == nil {
				return e.countEach(s, func(t DocumentHits) { counts[i] += t.Hits })
			}
			one, err := byStrings.count(ctx, x)
			copy(counts[i:], one)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return counts, nil
}

func (e *regexEngine) tally(ctx context.Context, x *Index) ([][]DocumentHits, error) {
	if e.isExactIn(x) {
		return e.inSequences.tally(ctx, x)
	}
	tallies := make([][]DocumentHits, len(e.exprs))
	for i := range tallies {
		err := e.search(ctx, x, i, func(s *expressionSearch, byStrings engine) error {
			if byStrings == nil {
				return e.countEach(s, func(t DocumentHits) { tallies[i] = append(tallies[i], t) })
			}
			one, err := byStrings.tally(ctx, x)
			copy(tallies[i:], one)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return tallies, nil
}

// opposite returns the search of the opposite strand, or nil if none is wanted.
func (e *regexEngine) opposite(s *expressionSearch) *regex.Search {
	if !e.bothStrands {
		return nil
	}
	return regex.NewSearch(s.ctx, s.expr, s.text, true)
}

// countEach passes add the number of matches in each document that has any.
func (e *regexEngine) countEach(s *expressionSearch, add func(DocumentHits)) error {
	opposite := e.opposite(s)
	return s.eachDocument(func() (err error) {
		var hits, reverse int64
		if s.scanning {
			hits, err = s.CountMatches()
		} else {
			err = s.eachMatch(func(_, _ int64) bool { hits++; return true })
		}
		if opposite != nil && err == nil {
			opposite.Begin(&s.doc)
			reverse, err = opposite.CountMatches()
		}
		if hits+reverse > 0 {
			add(DocumentHits{s.number, hits + reverse})
		}
		return err
	})
}

func (e *regexEngine) matches(ctx context.Context, x *Index, options MatchOptions, yield func([]Match) bool) error {
	if e.isExactIn(x) {
		return e.inSequences.matches(ctx, x, options, yield)
	}
	more := true
	for i := 0; i < len(e.exprs) && more; i++ {
		pass := func(batch []Match) bool {
			for j := range batch {
				batch[j].Pattern = i
			}
			more = yield(batch)
			return more
		}
		err := e.search(ctx, x, i, func(s *expressionSearch, byStrings engine) error {
			if options.First > 0 && s.seeds != nil && s.seeds.Hits >= manyHits { // a scan meets the first ones sooner
				s.seeds, byStrings = nil, nil
			}
			if byStrings != nil {
				return byStrings.matches(ctx, x, options, pass)
			}
			l := &matchLister{expressionSearch: s, opposite: e.opposite(s), left: options.Limit, yield: pass}
			return s.eachDocument(l.document)
		})
		if err != nil && !errors.Is(err, errStopped) {
			return err
		}
	}
	return nil
}

// maxReverse is how many matches on the opposite strand are held at a time.
// Tests lower it.
var maxReverse = 1 << 22

// A matchLister lists one expression's matches on both strands, in order.
type matchLister struct {
	*expressionSearch
	opposite *regex.Search // or nil
	left     int64         // how many more are wanted; it is never 0 again if it starts at or below that
	yield    func([]Match) bool
	batch    []Match

	// The opposite strand gives its matches from the document's end to its start.
	// Reverse holds the last that it gave, in its own offsets, and unread is how
	// many came before those.
	reverse []Span
	unread  int64
}

// document lists the matches of the current document.
func (l *matchLister) document() error {
	if err := l.readReverse(math.MaxInt64); err != nil {
		return err
	}
	var failure error
	err := l.eachMatch(func(start, end int64) bool {
		failure = l.addReverse(start)
		if failure == nil {
			failure = l.add(Match{Start: start, End: end})
		}
		return failure == nil
	})
	if err == nil && failure == nil {
		failure = l.addReverse(l.doc.Length)
	}
	if err == nil && failure == nil {
		failure = l.flush()
	}
	if err != nil {
		return err
	}
	return failure
}

// readReverse searches the opposite strand for up to so many matches, and keeps
// the last of them.
func (l *matchLister) readReverse(most int64) error {
	if l.opposite == nil {
		return nil
	}
	l.reverse, l.unread = l.reverse[:0], 0
	l.opposite.Begin(&l.doc)
	return l.opposite.AllMatches(func(start, end int64) bool {
		if len(l.reverse) == maxReverse {
			l.reverse = slices.Delete(l.reverse, 0, maxReverse/2)
			l.unread += int64(maxReverse / 2)
		}
		l.reverse = append(l.reverse, Span{start, end})
		return l.unread+int64(len(l.reverse)) < most
	})
}

// addReverse adds the matches on the opposite strand that start before an offset.
func (l *matchLister) addReverse(before int64) error {
	for len(l.reverse) > 0 {
		last := l.reverse[len(l.reverse)-1]
		m := Match{Start: l.doc.Length - last.End, End: l.doc.Length - last.Start, Reverse: true}
		if m.Start >= before {
			break
		}
		l.reverse = l.reverse[:len(l.reverse)-1]
		err := l.add(m)
		if err == nil && len(l.reverse) == 0 && l.unread > 0 {
			err = l.readReverse(l.unread)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *matchLister) add(m Match) error {
	const batchSize = 512
	m.Document = l.number
	l.batch = append(l.batch, m)
	l.left--
	if l.left == 0 {
		l.yield(l.batch)
		return errStopped
	}
	if len(l.batch) < batchSize {
		return nil
	}
	return l.flush()
}

func (l *matchLister) flush() error {
	batch := l.batch
	l.batch = l.batch[:0]
	if len(batch) > 0 && !l.yield(batch) {
		return errStopped
	}
	return nil
}
