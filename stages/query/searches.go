package query

// These are the three questions that every search answers: how often, in which documents,
// and where.

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/stages"
)

// A Hit is an occurrence of a pattern: the number of a Document, and the Offset
// at which the pattern starts in it. Both count from 0.
type Hit = stages.Hit

// DocumentHits says how often a pattern occurs in a document.
type DocumentHits struct {
	// Document is the number of the document, from 0.
	Document int
	// Hits is the number of occurrences, at least 1.
	Hits int64
}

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

// matchBytes is the size of a Match, without its text.
const matchBytes = 64

// appendAt appends a copy of a match at offset 0, moved to an offset of a document.
func (m *Match) appendAt(dst []Match, document int, offset int64) []Match {
	dst = append(dst, *m)
	moved := &dst[len(dst)-1]
	moved.Document, moved.Start, moved.End = document, offset, offset+m.End
	return dst
}

// compareMatches gives the order of [Index.Matches].
func compareMatches(a, b Match) int {
	order := cmp.Or(a.Pattern-b.Pattern, a.Document-b.Document, cmp.Compare(a.Start, b.Start))
	switch {
	case order != 0 || a.Reverse == b.Reverse:
		return cmp.Or(order, cmp.Compare(a.End, b.End))
	case b.Reverse:
		return -1
	}
	return 1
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

// most returns how many matches of a pattern are wanted, or 0 for all.
func (o *MatchOptions) most() int64 { return max(o.Limit, o.First, 0) }

// A Variant is one of the distinct texts that match a pattern.
type Variant struct {
	// Text and Distance are those of its matches: see [Match].
	Text     string
	Distance int
	// Hits is the number of those matches, on both strands if the query has both.
	Hits int64
}

// Compare gives the order of [Index.CountByMatch]: the most frequent first, then by distance and text.
func (v Variant) Compare(w Variant) int {
	return cmp.Or(cmp.Compare(w.Hits, v.Hits), v.Distance-w.Distance, strings.Compare(v.Text, w.Text))
}

// CountMatches returns the number of matches of each pattern of a query. It does
// not enumerate them, except those of an expression such as a|a.*z, for which many
// matches at a time may turn out to be part of a longer one.
func (x *Index) CountMatches(ctx context.Context, q *Query) ([]int64, error) {
	return ask(ctx, x, q, func(x *Index, s search) ([]int64, error) { return x.counts(ctx, s) })
}

func (x *Index) counts(ctx context.Context, s search) ([]int64, error) {
	c, err := x.begin(ctx, s)
	if err != nil {
		return nil, err
	}
	defer c.end()
	c.counts = make([]int64, len(s.patterns))
	if err := c.countAll(); err != nil {
		return nil, err
	}
	return c.counts, nil
}

// CountByMatch returns the variants of each pattern of a query, the most frequent
// first, and then by distance and text. It enumerates the matches of a regular
// expression, and no others.
func (x *Index) CountByMatch(ctx context.Context, q *Query) ([][]Variant, error) {
	return ask(ctx, x, q, func(x *Index, s search) ([][]Variant, error) { return x.variants(ctx, s) })
}

func (x *Index) variants(ctx context.Context, s search) ([][]Variant, error) {
	c, err := x.begin(ctx, s)
	if err != nil {
		return nil, err
	}
	defer c.end()
	c.options.Text, c.texts = true, make([]map[Variant]int64, len(s.patterns))
	if err := c.countAll(); err != nil {
		return nil, err
	}
	variants := make([][]Variant, len(c.texts))
	for pattern, counts := range c.texts {
		for v, count := range counts {
			variants[pattern] = append(variants[pattern], Variant{v.Text, v.Distance, count})
		}
		slices.SortFunc(variants[pattern], Variant.Compare)
	}
	return variants, nil
}

// TallyMatches returns, for each pattern of a query, the documents that hold a
// match, in ascending order. It enumerates matches only where
// [Index.CountMatches] does.
func (x *Index) TallyMatches(ctx context.Context, q *Query) ([][]DocumentHits, error) {
	return ask(ctx, x, q, func(x *Index, s search) ([][]DocumentHits, error) { return x.tallies(ctx, s) })
}

func (x *Index) tallies(ctx context.Context, s search) ([][]DocumentHits, error) {
	c, err := x.begin(ctx, s)
	if err != nil {
		return nil, err
	}
	defer c.end()
	return c.tallyAll()
}

// Matches passes the matches of a query to yield, in batches, until it returns
// false. Patterns come in order, and the matches of each are sorted by document
// and start, the forward strand first. Sorting takes at most 256 MiB, however
// many there are.
//
// Yield is called on the caller's goroutine, with one or more matches of one
// pattern. It may change them, but not keep the slice.
func (x *Index) Matches(ctx context.Context, q *Query, options MatchOptions, yield func([]Match) bool) error {
	var failure error
	_, err := ask(ctx, x, q, func(view *Index, s search) (none struct{}, _ error) {
		if view.collection == x.collection {
			return none, view.someMatches(ctx, s, options, yield)
		}
		return none, view.someMatches(ctx, s, options, func(matches []Match) bool {
			for i := 0; i < len(matches) && failure == nil; i++ {
				failure = view.unfold(ctx, matches[i].Document, &matches[i].Start, &matches[i].End)
			}
			return failure == nil && yield(matches)
		})
	})
	return cmp.Or(failure, err)
}

func (x *Index) someMatches(ctx context.Context, s search, options MatchOptions, yield func([]Match) bool) error {
	if options.First <= 0 {
		return x.matches(ctx, s, options, yield)
	}
	if options.Limit > 0 {
		options.First = min(options.First, options.Limit)
	}
	options.Unsorted, options.Limit = false, 0
	if b, isBounded := s.engine.(*bounded); isBounded {
		return x.whileOpen(func(x *Index) error { return x.firstMatches(ctx, b, s, options, yield) })
	}
	return x.matches(ctx, s, options, yield)
}

func (x *Index) matches(ctx context.Context, s search, options MatchOptions, yield func([]Match) bool) error {
	c, err := x.begin(ctx, s)
	if err != nil {
		return err
	}
	defer c.end()
	c.options = options
	return stream(c, &receiver[Match]{yield: func(_ int, matches []Match) bool { return yield(matches) }}, s.engine.list)
}
