package server

import (
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

const defaultBins = 100

// histogram counts the hits that start in each of some equal ranges of offsets, which
// together span the longest document that has a hit.
func (c *call) histogram(ctx context.Context) error {
	bins := c.number("bins", defaultBins, 1, maxBins)
	search, q, err := c.prepare(ctx, request.Request{Kind: request.Locate, Locate: query.MatchOptions{Unsorted: true}})
	if err != nil {
		return err
	}
	longest, err := longestWithHit(ctx, search.View, q)
	if err != nil || longest == 0 {
		return err
	}
	width := (longest + bins - 1) / bins
	counts := make([]struct{ forward, reverse int64 }, (longest+width-1)/width)
	_, err = search.Run(ctx, func(rows request.Rows) error {
		matches := rows.(*request.HitRows).Matches
		for i := range matches {
			bin := &counts[min(matches[i].Start, longest-1)/width]
			if matches[i].Reverse {
				bin.reverse++
			} else {
				bin.forward++
			}
		}
		return nil
	})
	c.page.seen = int64(len(counts))
	for i, bin := range counts {
		start := int64(i) * width
		c.page.keep(fmt.Appendf(nil, `{"start":%d,"end":%d,"forward":%d,"reverse":%d}`, start, min(start+width, longest), bin.forward, bin.reverse))
	}
	return err
}

func longestWithHit(ctx context.Context, index *query.Index, q *query.Query) (longest int64, err error) {
	tallies, err := index.TallyMatches(ctx, q)
	for _, tally := range tallies {
		for _, entry := range tally {
			length, err := index.Length(entry.Document)
			if err != nil {
				return 0, err
			}
			longest = max(longest, length)
		}
	}
	return longest, err
}
