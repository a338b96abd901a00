package query

// The index gives a pattern's hits in no order, so to know the first hundred of
// millions it must find them all. But where there are that many, the text itself
// soon shows the first ones. This file reads the text as long as that is cheap, and
// leaves the rest to the index.

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"
)

const (
	// manyHits is the number from which finding all takes long.
	manyHits = 1 << 16
	// Before it is known where the hits are, blindBytes are read, and
	// blindBytesPerMatch more for each match that is wanted.
	blindBytes, blindBytesPerMatch = 256 << 10, 256
	// bytesPerHit is about how much text is read in the time that locating a hit takes.
	bytesPerHit = 4
)

// A firstSearch yields the first matches of one pattern. Each of its ways starts
// from the first match, and passes over those that an earlier way has given.
type firstSearch struct {
	*Index
	ctx     context.Context
	query   *Query
	options MatchOptions
	yield   func([]Match) bool
	// given counts the matches that were yielded, and met those of the current way.
	given, met int64
}

// firstMatches is [Index.Matches] with [MatchOptions.First].
func (x *Index) firstMatches(ctx context.Context, q *Query, options MatchOptions, yield func([]Match) bool) error {
	options.Unsorted = false
	if options.Limit > 0 {
		options.First, options.Limit = min(options.First, options.Limit), 0
	}
	more := true
	for i := 0; i < len(q.patterns) && more; i++ {
		s := &firstSearch{Index: x, ctx: ctx, query: q, options: options, yield: func(matches []Match) bool {
			for j := range matches {
				matches[j].Pattern = i
			}
			more = yield(matches)
			return more
		}}
		var err error
		if len(q.patterns) > 1 {
			s.query, err = Compile(q.patterns[i:i+1], q.mode)
		}
		if err == nil {
			err = s.run()
		}
		if err != nil && !errors.Is(err, errStopped) {
			return err
		}
	}
	return nil
}

// run returns errStopped once no more matches are wanted.
func (s *firstSearch) run() error {
	e := s.query.engine
	if regex, ok := e.(*regexEngine); ok && regex.isExactIn(s.Index) {
		e = regex.inSequences
	}
	if s.options.Text && s.query.byText != nil {
		e = s.query.byText()
	}
	view := s.Index
	var err error
	switch e := e.(type) {
	case *matcherEngine: // to count its matches would cost as much as to find them
		err = s.readBlindly(e.textSearch(s.options.Text))
	case *exactEngine:
		if !s.options.Text {
			view, err = s.readExact(e)
		}
	}
	if err != nil {
		return err
	}
	s.met = 0
	return view.engineMatches(s.ctx, s.query, s.options, func(matches []Match) bool { return s.pass(matches) == nil })
}

// pass yields those of the current way's next matches that are new and wanted.
func (s *firstSearch) pass(matches []Match) error {
	known := min(max(s.given-s.met, 0), int64(len(matches)))
	s.met += int64(len(matches))
	matches = matches[known:]
	matches = matches[:min(int64(len(matches)), s.options.First-s.given)]
	s.given += int64(len(matches))
	if len(matches) > 0 && !s.yield(matches) || s.given == s.options.First {
		return errStopped
	}
	return nil
}

func (s *firstSearch) readBlindly(t textSearch) error {
	budget := blindBytes + blindBytesPerMatch*min(s.options.First, math.MaxInt32)
	if forced := s.open.force.reading; forced > 0 {
		budget = forced
	}
	return s.read(t, s.documentsSearched(), budget)
}

// readExact reads the text if there are many hits. If that does not give all that are
// wanted, it returns a view that has those.
func (s *firstSearch) readExact(e *exactEngine) (*Index, error) {
	counts, err := e.count(s.ctx, s.Index)
	if err != nil || counts[0] < manyHits && s.open.force.reading == 0 {
		return s.Index, err
	}
	if err := s.readBlindly(e.textSearch()); err != nil {
		return nil, err
	}
	// The hits lie further on, and a tally tells in which documents.
	tallies, err := e.tally(s.ctx, s.Index)
	if err != nil {
		return nil, err
	}
	var holders []int
	var held int64
	for _, entry := range tallies[0] {
		if held < s.options.First {
			holders, held = append(holders, entry.Document), held+entry.Hits
		}
	}
	if err := s.read(e.textSearch(), slices.Values(holders), bytesPerHit*counts[0]); err != nil {
		return nil, err
	}
	return s.Within(holders)
}

// read searches the text of some documents in order, until it has used a budget of bytes.
func (s *firstSearch) read(t textSearch, documents iter.Seq[int], budget int64) error {
	const leastCost = 64 // of a document, however short
	// A layout may set up megabytes of cache for a long read, which only a large budget repays.
	step := min(max(min(budget/64, 16<<10), 4<<10, 4*t.reach), budget/4+1)
	var text []byte
	var found []Match
	s.met = 0
	for number := range documents {
		length, err := s.Length(number)
		if budget -= leastCost; err != nil || budget < 0 {
			return err
		}
		for at := int64(0); at < length && budget >= 0; at, budget = at+step, budget-min(step, length-at) {
			// A match belongs to the step in which it starts, and the text around that decides it.
			from, to := max(at-t.reach, 0), min(at+step+t.reach, length)
			text = slices.Grow(text[:0], int(to-from))[:to-from]
			isSequence, err := s.extractIndexed(s.ctx, text, number, from)
			if err != nil {
				return err
			}
			found = slices.DeleteFunc(t.find(found[:0], text, kindOf(isSequence)), func(m Match) bool {
				return from+m.Start < at || from+m.Start >= at+step
			})
			for i := range found {
				found[i].Document, found[i].Start, found[i].End = number, from+found[i].Start, from+found[i].End
			}
			if err := errors.Join(s.pass(found), s.ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}

// documentsSearched yields, in order, the documents that have text in the view.
func (x *Index) documentsSearched() iter.Seq[int] {
	return func(yield func(int) bool) {
		next := 0 // a document may have pieces in several segments
		for _, t := range x.searched {
			for piece := max(next-t.First, 0); piece < t.Pieces; piece++ {
				if !t.selects(piece) {
					continue
				}
				if !yield(t.First + piece) {
					return
				}
				next = t.First + piece + 1
			}
		}
	}
}
