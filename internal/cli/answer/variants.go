package answer

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/stages/query"
)

// CountByMatch prints a row for each distinct text that matches a pattern: the
// pattern's id, the text, its distance and its hits.
func (s Search) CountByMatch(ctx context.Context, next Patterns) error {
	return s.eachBatch(ctx, next, func() batchWorker {
		return func(ctx context.Context, ids []string, q *query.Query, out *ordered.Output) error {
			byPattern, err := s.Index.CountByMatch(ctx, q)
			for i, variants := range byPattern {
				for _, v := range variants {
					row := s.newRow(out.Buf)
					row.text("id", ids[i])
					row.text("text", v.Text)
					row.number("distance", int64(v.Distance))
					row.number("hits", v.Hits)
					out.Buf = row.end()
					if err := out.Spill(); err != nil {
						return err
					}
				}
			}
			return err
		}
	})
}
