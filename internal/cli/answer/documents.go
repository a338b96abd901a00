package answer

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/internal/cli/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// Lengths prints each document's label and length.
func (s Search) Lengths(ctx context.Context, documents []int) error {
	c := catalog.New(s.Index)
	return s.printDocuments(ctx, c, "length", len(documents), func(i int) (int, int64) { return documents[i], c.Length(documents[i]) })
}

// Tally prints the label and number of hits of each document that holds a
// pattern, and reports whether there was any.
func (s Search) Tally(ctx context.Context, pattern patterns.Pattern) (bool, error) {
	q, err := query.Compile([][]byte{pattern.Text}, s.Mode)
	if bad, ok := errors.AsType[*query.PatternError](err); ok {
		return false, fmt.Errorf("pattern %.60q: %w", pattern.ID, bad.Err)
	} else if err != nil {
		return false, err
	}
	tallies, err := s.Index.TallyMatches(ctx, q)
	if err != nil {
		return false, err
	}
	tally := tallies[0]
	return len(tally) > 0, s.printDocuments(ctx, catalog.New(s.Index), "hits", len(tally), func(i int) (int, int64) { return tally[i].Document, tally[i].Hits })
}

func (s Search) printDocuments(ctx context.Context, c *catalog.Catalog, key string, rows int, row func(int) (document int, value int64)) error {
	out := bufio.NewWriterSize(s.Out, 64<<10)
	for i := range rows {
		document, value := row(i)
		label := c.Label(document)
		if err := cmp.Or(ctx.Err(), c.Err()); err != nil {
			return err
		}
		if _, err := out.Write(s.appendRow(out.AvailableBuffer(), "document", label, key, value)); err != nil {
			return err
		}
	}
	return out.Flush()
}
