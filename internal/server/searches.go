package server

// These endpoints give the rows of the commands of the same names.

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"slices"

	"github.com/gidx-pipe/gidx/internal/cli/answer"
	"github.com/gidx-pipe/gidx/internal/cli/grep"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// count stays on the request's goroutine, since to start others takes longer than to count.
func (c *call) count(ctx context.Context) error {
	counts, err := c.search.Index.CountMatches(ctx, c.query)
	if err != nil {
		return err
	}
	var rows []byte
	for i, count := range counts {
		rows = c.search.AppendCount(rows, c.patterns[i].ID, count)
	}
	c.download.setColumns("id", "count")
	_, err = c.search.Out.Write(rows)
	return err
}

// variants is count --by-match.
func (c *call) variants(ctx context.Context) error {
	c.download.setColumns("id", "text", "distance", "hits")
	return c.search.CountByMatch(ctx, answer.List(c.patterns))
}

func (c *call) locate(ctx context.Context) error {
	options := query.MatchOptions{Text: c.inexact()}
	if c.page != nil {
		c.stopWhenFull()
		options.First = c.page.from.row + c.page.limit + 1 // one more shows that a page follows
	} else if err := c.checkHitsFit(ctx); err != nil {
		return err
	}
	columns := []string{"document", "start", "end", "id", "distance", "strand", "text"}
	switch {
	case options.Text:
	case c.search.Mode.BothStrands:
		columns = columns[:6]
	default:
		columns = columns[:4]
	}
	c.download.setColumns(columns...)
	_, err := c.search.Locate(ctx, answer.List(c.patterns), options)
	return err
}

// checkHitsFit refuses a download of too many hits before it starts.
func (c *call) checkHitsFit(ctx context.Context) error {
	counts, err := c.search.Index.CountMatches(ctx, c.query)
	if err != nil {
		return err
	}
	var total int64
	for _, count := range counts {
		total += count
	}
	return c.download.allow(total)
}

func (c *call) docs(ctx context.Context) error {
	listing := answer.Listing{Selected: c.documents(), BySource: c.flag("by_source"), Without: c.flag("without"), IDs: len(c.patterns) > 1}
	if listing.Without && c.query == nil {
		c.failf("without needs a pattern")
	}
	if c.err != nil {
		return c.err
	}
	columns := []string{"id", "document", "hits"}
	if listing.BySource {
		columns[1] = "source"
	}
	if c.query == nil {
		c.download.setColumns(columns[1], "length")
		return c.search.Lengths(ctx, listing)
	}
	if !listing.IDs {
		columns = columns[1:]
	}
	c.download.setColumns(columns...)
	_, err := c.search.Tally(ctx, answer.List(c.patterns), listing)
	return err
}

func (c *call) log(ctx context.Context) error {
	if c.list("pattern", 1); c.err != nil { // a row does not say which pattern it is of
		return c.err
	}
	if err := c.names.CheckWholePaths(c.selected); err != nil {
		return blameClient(http.StatusBadRequest, err)
	}
	c.download.setColumns("commit", "date", "path", "before", "after")
	_, err := c.search.Log(ctx, answer.List(c.patterns))
	return err
}

func (c *call) mem(ctx context.Context) error {
	options := query.MaximalOptions{
		MinLength: int(c.number("min_length", 0, 1, math.MaxInt32)), Places: int(c.number("positions", 0, 0, maxPlaces)),
		BothStrands: c.search.Mode.BothStrands,
	}
	if options.MinLength == 0 {
		c.failf("give min_length, the length of the shortest match, such as 31")
	}
	if c.err != nil {
		return c.err
	}
	columns := []string{"query", "start", "end", "occurrences"}
	for i := range options.Places {
		columns = append(columns, fmt.Sprint("position", i+1))
	}
	c.download.setColumns(columns...)
	c.stopWhenFull()
	_, err := c.search.Maximal(ctx, answer.List(c.patterns), options, func(int) {})
	return err
}

func (c *call) grep(ctx context.Context) error {
	options := grep.Options{JSON: true, MaxText: maxPageBytes, Searched: c.documents(), Catalog: c.names, LineOptions: query.LineOptions{
		Invert: c.flag("invert"), Limit: c.number("max_count", 0, 1, math.MaxInt64),
		Before: c.number("before", 0, 0, maxContext), After: c.number("after", 0, 0, maxContext),
	}}
	if c.flag("only_matching") {
		options.Report = grep.Matches
	}
	if c.flag("count") {
		options.Report = grep.Counts
	}
	if c.checkOneLineEach(); c.err != nil {
		return c.err
	}
	out := c.search.Out
	if !c.search.JSON {
		out = c.grepTable(options.Report)
	}
	c.stopWhenFull()
	_, err := grep.Run(ctx, out, c.search.Index, c.query, options)
	return err
}

// grepTable returns what turns grep's rows of JSON into those of TSV, which the
// command does not print.
func (c *call) grepTable(report grep.Report) *rowSplitter {
	if report == grep.Counts {
		c.download.setColumns("document", "count")
	} else {
		c.download.setColumns("document", "line", "start", "match", "text")
	}
	return &rowSplitter{take: func(text []byte) error {
		var row struct {
			Document, Text     string
			ExactDocument      []byte `json:"document_base64"`
			ExactText          []byte `json:"text_base64"`
			Line, Start, Count int64
			Match              bool
		}
		if err := json.Unmarshal(text, &row); err != nil {
			return err
		}
		field := func(text string, exact []byte) string {
			if exact != nil {
				text = string(exact)
			}
			return safetext.Field(text)
		}
		name := field(row.Document, row.ExactDocument)
		if report == grep.Counts {
			return c.download.add(fmt.Appendf(nil, "%s\t%d", name, row.Count))
		}
		return c.download.add(fmt.Appendf(nil, "%s\t%d\t%d\t%t\t%s", name, row.Line, row.Start, row.Match, field(row.Text, row.ExactText)))
	}}
}

// checkOneLineEach refuses a pattern that no line could hold.
func (c *call) checkOneLineEach() {
	for _, p := range c.patterns {
		if slices.Contains(p.Text, '\n') {
			c.failf("a line holds no line feed: give each line as a pattern of its own, or use locate")
		}
	}
}

// stopWhenFull is for a search that would have to do all its work to count its rows.
func (c *call) stopWhenFull() {
	if c.page != nil {
		c.page.stopEarly = true
	}
}
