package server

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages/query"
)

// totals counts, in one search, the hits or the lines of the first pattern and what holds them.
func (c *call) totals(ctx context.Context) error {
	kind, unit := request.Docs, "hits"
	if c.flag("lines") {
		kind, unit = request.Grep, "lines"
	}
	search, q, err := c.prepare(ctx, request.Request{Kind: kind})
	if err != nil {
		return err
	}
	var tally []query.DocumentHits
	if kind == request.Grep {
		for d, err := range search.View.CountLines(ctx, q, query.LineOptions{}) {
			if tally = append(tally, d); err != nil {
				return err
			}
		}
	} else if tallies, err := search.View.TallyMatches(ctx, q); err != nil {
		return err
	} else {
		tally = tallies[0]
	}
	var sum int64
	for _, d := range tally {
		sum += d.Hits
	}
	answer := map[string]any{unit: sum, "documents": len(tally), "searched": len(search.Documents())}
	if patterns, mode := q.Source(); mode.Oligos && !mode.Regex {
		if bases, err := dna.Oligo(patterns[0], false); err == nil {
			answer["bases"] = string(bases)
		}
	}
	c.page.object = marshal(answer)
	return nil
}
