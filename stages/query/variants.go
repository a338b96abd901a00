package query

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A Variant is one of the distinct texts that match a pattern.
type Variant struct {
	// Text and Distance are those of its matches: see [Match].
	Text     string
	Distance int
	// Hits is the number of those matches, on both strands if the query has both.
	Hits int64
}

// CountByMatch returns the variants of each pattern of a query, the most frequent
// first, and then by distance and text. It enumerates the matches of a regular
// expression, and no others.
func (x *Index) CountByMatch(ctx context.Context, q *Query) ([][]Variant, error) {
	type key struct {
		text     string
		distance int
	}
	hits := make([]map[key]int64, len(q.patterns))
	add := func(m *Match, count int64) {
		if hits[m.Pattern] == nil {
			hits[m.Pattern] = map[key]int64{}
		}
		hits[m.Pattern][key{m.Text, m.Distance}] += count
	}
	var err error
	if q.byText != nil {
		err = q.byText().countGroups(ctx, x, add)
	} else {
		err = x.matchesWithText(ctx, q, MatchOptions{Unsorted: true}, func(matches []Match) bool {
			for i := range matches {
				add(&matches[i], 1)
			}
			return true
		})
	}
	if err != nil {
		return nil, err
	}
	variants := make([][]Variant, len(hits))
	for pattern, byKey := range hits {
		for k, count := range byKey {
			variants[pattern] = append(variants[pattern], Variant{k.text, k.distance, count})
		}
		slices.SortFunc(variants[pattern], func(a, b Variant) int {
			return cmp.Or(cmp.Compare(b.Hits, a.Hits), a.Distance-b.Distance, strings.Compare(a.Text, b.Text))
		})
	}
	return variants, nil
}

// matchesWithText is [Index.Matches] for an engine that does not know the text of
// its matches. It extracts each.
func (x *Index) matchesWithText(ctx context.Context, q *Query, options MatchOptions, yield func([]Match) bool) error {
	var text []byte
	var failure error
	err := q.engine.matches(ctx, x, options, func(matches []Match) bool {
		for i := range matches {
			m := &matches[i]
			text = slices.Grow(text[:0], int(m.End-m.Start))[:m.End-m.Start]
			if _, failure = x.extractIndexed(ctx, text, m.Document, m.Start); failure != nil {
				return false
			}
			m.Text = textOf(text, m.Reverse, dna.IsRNA(text))
		}
		return yield(matches)
	})
	return cmp.Or(failure, err)
}

// extractIndexed is [Index.Extract] with sequences in upper case, as they are
// indexed. It reports whether the document is one.
func (x *Index) extractIndexed(ctx context.Context, dst []byte, number int, offset int64) (isSequence bool, err error) {
	return get(x.open, func() (bool, error) {
		place, err := x.open.placeRange(number, offset, len(dst))
		if err == nil && len(dst) > 0 {
			err = x.open.extract(ctx, dst, place, offset)
		}
		if err != nil {
			return false, err
		}
		return place.Sequence()
	})
}

// textOf returns the Text of a match, given the indexed bytes. The opposite
// strand is written as RNA or as DNA.
func textOf(indexed []byte, reverse, rna bool) string {
	if !reverse {
		return string(indexed)
	}
	opposite := slices.Clone(indexed)
	dna.ReverseComplement(opposite)
	if rna {
		dna.Transcribe(opposite)
	}
	return string(opposite)
}
