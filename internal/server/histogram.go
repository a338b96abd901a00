package server

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/stages/query"
)

const defaultBins = 100

// histogram counts the hits that start in each of some equal ranges of offsets, which
// together span the longest document that has a hit.
func (c *call) histogram(ctx context.Context) error {
	bins := c.number("bins", defaultBins, 1, maxBins)
	if c.err != nil {
		return c.err
	}
	longest, err := c.longestWithHit(ctx)
	if err != nil || longest == 0 {
		return err
	}
	width := (longest + bins - 1) / bins
	counts := make([]struct{ forward, reverse int64 }, (longest+width-1)/width)
	err = c.search.Index.Matches(ctx, c.query, query.MatchOptions{Unsorted: true}, func(matches []query.Match) bool {
		for i := range matches {
			bin := &counts[min(matches[i].Start, longest-1)/width]
			if matches[i].Reverse {
				bin.reverse++
			} else {
				bin.forward++
			}
		}
		return true
	})
	c.page.limit = maxBins
	for i, bin := range counts {
		start := int64(i) * width
		row := fmt.Appendf(nil, `{"start":%d,"end":%d,"forward":%d,"reverse":%d}`, start, min(start+width, longest), bin.forward, bin.reverse)
		err = cmp.Or(err, c.page.add(row))
	}
	return err
}

func (c *call) longestWithHit(ctx context.Context) (longest int64, err error) {
	tallies, err := c.search.Index.TallyMatches(ctx, c.query)
	for _, tally := range tallies {
		for _, entry := range tally {
			length, err := c.file.Length(entry.Document)
			if err != nil {
				return 0, err
			}
			longest = max(longest, length)
		}
	}
	return longest, err
}
