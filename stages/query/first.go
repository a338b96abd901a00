package query

// The first matches of a pattern are read from the text, for about as long as the index
// would take to give them. Only if that does not show them all is the index asked.
//
// The index gives hits in no order, so to know the first hundred of millions it must find
// them all. But where there are so many, the first ones lie early in the text, or at least
// early in the first documents that have any.

import (
	"context"
	"iter"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
)

const (
	// manyHits is the number from which finding all takes long.
	manyHits = 1 << 16
	// mostRead is the most matches that are read from the text, since they are held.
	mostRead = 1 << 18
	// Before it is known where the hits are, blindBytes are read, and
	// blindBytesPerMatch more for each match that is wanted.
	blindBytes, blindBytesPerMatch = 256 << 10, 256
	// bytesPerHit is about how much text is read in the time that locating a hit takes.
	bytesPerHit = 4
	// documentBytes is about how much is read in the time that turning to a document takes.
	documentBytes = 64
)

// firstMatches is [Index.Matches] with [MatchOptions.First], for a bounded search.
func (x *Index) firstMatches(ctx context.Context, b *bounded, s search, options MatchOptions, yield func([]Match) bool) error {
	for pattern, more := 0, true; pattern < len(s.patterns) && more; pattern++ {
		pass := func(matches []Match) bool {
			for i := range matches {
				matches[i].Pattern = pattern
			}
			more = yield(matches)
			return more
		}
		r := &textReader{ctx: ctx, engine: b, search: s.only(pattern), options: options}
		rest, err := r.tryText(x)
		if err == nil && rest != nil {
			err = rest.matches(ctx, r.search, options, pass)
		} else if err == nil {
			pass(r.found[:options.First])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A textReader looks for the first matches of one pattern in the text.
type textReader struct {
	ctx     context.Context
	engine  *bounded
	search  search
	options MatchOptions
	found   []Match
}

// tryText fills r.found. If it cannot, it returns the view in which the index is to be asked.
func (r *textReader) tryText(x *Index) (rest *Index, err error) {
	// Only an exact search can count and tally for less than it takes to find the matches.
	exact, hits := r.engine == exactEngine, []int64{0}
	if exact {
		if hits, err = x.counts(r.ctx, r.search); err != nil || hits[0] < manyHits && x.force.reading == 0 {
			return x, err
		}
	}
	budget := blindBytes + blindBytesPerMatch*min(r.options.First, mostRead)
	if x.force.reading > 0 {
		budget = x.force.reading
	}
	if done, err := r.read(x, documentsIn(x.searched), budget); done || err != nil {
		return nil, err
	}
	if !exact {
		return x, nil
	}
	holders, err := r.firstHolders(x)
	if err != nil {
		return nil, err
	}
	if done, err := r.read(x, slices.Values(holders), bytesPerHit*hits[0]); done || err != nil {
		return nil, err
	}
	return x.Within(holders)
}

// firstHolders returns the documents that hold the wanted matches.
func (r *textReader) firstHolders(x *Index) (holders []int, err error) {
	tallies, err := x.tallies(r.ctx, r.search)
	for held := int64(0); err == nil && held < r.options.First && len(holders) < len(tallies[0]); {
		next := tallies[0][len(holders)]
		holders, held = append(holders, next.Document), held+next.Hits
	}
	return holders, err
}

// read sets r.found to the matches at the start of some documents, and reports whether it
// has all that are wanted before it has read a budget of bytes.
func (r *textReader) read(x *Index, documents iter.Seq[int], budget int64) (done bool, err error) {
	if r.options.First > mostRead {
		return false, nil
	}
	var all strands
	var w window
	all.list(&r.search, 0, 1, match.Plain|match.Sequence|match.Protein)
	w.use(&all, r.engine.inText(&all))
	// A layout may set up megabytes of cache for a long read, which only a large budget repays.
	step := min(max(min(budget/64, 16<<10), 4<<10, 4*w.reach), budget/4+1)
	r.found = r.found[:0]
	for document := range documents {
		done, err = at(x, document, func(p place) (bool, error) {
			length, err := p.Length()
			budget -= documentBytes
			for from := int64(0); from < length && budget >= 0 && err == nil; from += step {
				to, known := min(from+step, length), len(r.found)
				r.found, err = w.search(r.ctx, r.found, p, from, to, r.options.Text, func(start, _, _ int64) bool { return from <= start && start < to })
				slices.SortFunc(r.found[known:], compareMatches)
				if budget -= to - from; int64(len(r.found)) >= r.options.First {
					return true, err
				}
			}
			return false, err
		})
		if done || err != nil || budget < 0 {
			break
		}
	}
	return done, err
}
