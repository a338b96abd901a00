package server

// These endpoints give the rows of the commands of the same names.

import (
	"cmp"
	"context"
	"math"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

func (c *call) count(ctx context.Context) error {
	return c.search(ctx, request.Request{Kind: request.Count})
}

// variants is count --by-match.
func (c *call) variants(ctx context.Context) error {
	return c.search(ctx, request.Request{Kind: request.Variants, Docs: request.DocsOptions{BySample: c.flag("by_sample")}})
}

func (c *call) locate(ctx context.Context) error {
	r := request.Request{Kind: request.Locate, Locate: query.MatchOptions{Text: c.inexact()}}
	if c.page != nil {
		c.stopWhenFull()
		r.Locate.First = c.page.from.row + c.page.limit + 1 // one more shows that a page follows
		return c.search(ctx, r)
	}
	// A download of too many hits is refused before it starts.
	search, q, err := c.prepare(ctx, r)
	if err != nil {
		return err
	}
	counts, err := search.View.CountMatches(ctx, q)
	var total int64
	for _, count := range counts {
		total += count
	}
	if err = cmp.Or(err, c.download.allow(total)); err != nil {
		return err
	}
	return c.run(ctx, search)
}

func (c *call) docs(ctx context.Context) error {
	r := request.Request{Kind: request.Docs, Docs: request.DocsOptions{
		BySource: c.flag("by_source"), BySample: c.flag("by_sample"), Without: c.flag("without"), IDs: len(c.values["pattern"]) > 1,
	}}
	if !c.has("pattern") {
		r.Kind = request.Lengths
	}
	return c.search(ctx, r)
}

func (c *call) log(ctx context.Context) error {
	return c.search(ctx, request.Request{Kind: request.Log})
}

func (c *call) mem(ctx context.Context) error {
	c.stopWhenFull()
	return c.search(ctx, request.Request{Kind: request.Mem, Mem: request.MemOptions{
		MinLength: int(c.number("min_length", 0, 1, math.MaxInt32)), Positions: int(c.number("positions", 0, 0, maxPlaces)),
	}})
}

func (c *call) grep(ctx context.Context) error {
	options := request.GrepOptions{MaxText: maxPageBytes, LineOptions: query.LineOptions{
		Invert: c.flag("invert"), Limit: c.number("max_count", 0, 1, math.MaxInt64),
		Before: c.number("before", 0, 0, maxContext), After: c.number("after", 0, 0, maxContext),
	}}
	if c.flag("only_matching") {
		options.Report = request.GrepMatches
	}
	if c.flag("count") {
		options.Report = request.GrepCounts
	}
	c.stopWhenFull()
	return c.search(ctx, request.Request{Kind: request.Grep, Grep: options})
}
