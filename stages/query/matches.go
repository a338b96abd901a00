package query

import (
	"context"
	"errors"
	"sync"

	"github.com/gidx-pipe/gidx/internal/match/hitsort"
)

// A Match is a stretch of a document that matches a pattern of a [Query].
type Match struct {
	// Pattern is the pattern's place in the query, and Document the number of
	// the document. Both count from 0.
	Pattern, Document int
	// Start and End are offsets in the document, from 0, with End excluded.
	Start, End int64
	// Reverse says that the match is on the opposite strand.
	Reverse bool
	// Distance is its number of mismatches or edits.
	Distance int
	// Text is what matched, if [MatchOptions] asks for it. In a sequence it is in
	// upper case. It reads as the pattern does, so on the opposite strand it is
	// the reverse complement of the document's bytes.
	Text string
}

// MatchOptions change what [Index.Matches] gives.
type MatchOptions struct {
	// Unsorted allows each pattern's matches in any order, so that the first
	// come at once and memory does not depend on their number.
	Unsorted bool
	// Limit, if positive, stops a pattern's search after that many matches.
	// They need not be the first in the text.
	Limit int64
	// First, if positive, gives only the first so many of each pattern's sorted
	// matches, whatever Unsorted says. Of very many it mostly finds only those.
	First int64
	// Text fills in the Text of each match.
	Text bool
}

// CountMatches returns the number of matches of each pattern of a query. It does
// not enumerate them, except in a mode with Regex, IgnoreCase, Word or Line and no
// errors. There it may visit each match, and its time then follows their number.
func (x *Index) CountMatches(ctx context.Context, q *Query) ([]int64, error) {
	return q.engine.count(ctx, x)
}

// TallyMatches returns, for each pattern of a query, the documents that hold a
// match, in ascending order. It enumerates matches only where
// [Index.CountMatches] does.
func (x *Index) TallyMatches(ctx context.Context, q *Query) ([][]DocumentHits, error) {
	return q.engine.tally(ctx, x)
}

// Matches passes the matches of a query to yield, in batches, until it returns
// false. Patterns come in order, and the matches of each are sorted by document
// and start, the forward strand first. Sorting takes at most 256 MiB, however
// many there are.
//
// Yield is called on the caller's goroutine, with one or more matches of one
// pattern. It may change them, but not keep the slice.
func (x *Index) Matches(ctx context.Context, q *Query, options MatchOptions, yield func([]Match) bool) error {
	if options.First > 0 {
		return x.firstMatches(ctx, q, options, yield)
	}
	return x.engineMatches(ctx, q, options, yield)
}

// engineMatches leaves it to yield to stop at [MatchOptions.First].
func (x *Index) engineMatches(ctx context.Context, q *Query, options MatchOptions, yield func([]Match) bool) error {
	switch {
	case !options.Text && !x.placesFirst(q, options):
		return q.engine.matches(ctx, x, options, yield)
	case q.byText != nil:
		return q.byText().matches(ctx, x, options, yield)
	}
	return x.matchesWithText(ctx, q, options, yield)
}

// placesFirst reports whether an exact query is better answered by the engine that
// first finds the places of all its patterns. The exact engine takes one pattern at a
// time if there are several segments or a limit, and without a grid each then costs a
// scan. The other keeps the rules of all segments in memory, so those must fit.
func (x *Index) placesFirst(q *Query, options MatchOptions) bool {
	if _, exact := q.engine.(*exactEngine); !exact || len(q.patterns) < 2 || len(x.searched) < 2 && options.Limit <= 0 {
		return false
	}
	var all, gridless int64
	for _, t := range x.searched {
		all += unitsOf(t.segment)
		if !t.hasGrid() {
			gridless += unitsOf(t.segment)
		}
	}
	// A small share of the grammar is soon indexed, and the exact engine suits the rest.
	return gridless > all/8 && x.open.residents.couldHold(gridless)
}

// A listing is a search whose hits come in no order. Each hit is of one of its
// pattern's variants, which says all about the match but where it is.
type listing struct {
	source hitsort.Source
	// variants has, for each pattern, its matches as they would be at offset 0
	// of document 0. Matches that start at one place sort in this order.
	variants [][]Match
}

var (
	errStopped   = errors.New("the caller wants no more")
	matchBuffers = sync.Pool{New: func() any { return new([]Match) }}
)

// matches is [Index.Matches] for a listing.
func (l listing) matches(ctx context.Context, x *Index, options MatchOptions, yield func([]Match) bool) error {
	if options.Limit > 0 {
		l.source = l.source.Limit(options.Limit)
	}
	buffer := matchBuffers.Get().(*[]Match)
	defer matchBuffers.Put(buffer)
	if options.Unsorted {
		return l.source(ctx, 0, len(l.variants), func(pattern, variant int, hits []Hit) bool {
			batch := (*buffer)[:0]
			for _, hit := range hits {
				batch = l.variants[pattern][variant].appendAt(batch, hit.Document, hit.Offset)
			}
			*buffer = batch
			return yield(batch)
		})
	}
	most := 0
	for _, variants := range l.variants {
		most = max(most, len(variants))
	}
	space, err := x.keySpace(most)
	if err != nil {
		return err
	}
	err = hitsort.Run(ctx, space, l.source, len(l.variants), func(pattern int, hits []hitsort.Hit) error {
		batch, variants := (*buffer)[:0], l.variants[pattern]
		for _, hit := range hits {
			batch = variants[hit.Variant].appendAt(batch, hit.Document, hit.Offset)
		}
		*buffer = batch
		if !yield(batch) {
			return errStopped
		}
		return nil
	})
	return unlessStopped(err)
}

// unlessStopped drops the error by which a search ends when its caller wants no more.
func unlessStopped(err error) error {
	if errors.Is(err, errStopped) {
		return nil
	}
	return err
}

// appendAt appends a copy of a variant, moved to an offset of a document.
func (m *Match) appendAt(dst []Match, document int, offset int64) []Match {
	dst = append(dst, *m)
	moved := &dst[len(dst)-1]
	moved.Document, moved.Start, moved.End = document, offset, offset+m.End
	return dst
}

// keySpace returns what sorts the hits of patterns with up to so many variants.
func (x *Index) keySpace(variants int) (*hitsort.Space, error) {
	f := x.open
	return get(f, func() (*hitsort.Space, error) {
		if starts := f.starts.Load(); starts != nil {
			return hitsort.NewSpace(*starts, variants)
		}
		starts := []uint64{0}
		for number := range f.Documents {
			place, err := f.Place(number)
			if err != nil {
				return nil, err
			}
			length, err := place.Length()
			if err != nil {
				return nil, err
			}
			starts = append(starts, starts[number]+uint64(length))
		}
		f.starts.Store(&starts)
		return hitsort.NewSpace(starts, variants)
	})
}
