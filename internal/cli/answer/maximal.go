package answer

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// Maximal prints a row for each maximal exact match of each query, and reports
// whether there was any. It tells advance, from any goroutine, of the bytes of the
// queries that it has dealt with.
func (s Search) Maximal(ctx context.Context, next Patterns, options query.MaximalOptions, advance func(bytes int)) (bool, error) {
	var found atomic.Bool
	names := s.names()
	err := ordered.Run(ctx, s.Out, s.Threads, s.batches(next), func() ordered.Worker[batch] {
		names := names.Fork()
		return func(ctx context.Context, b batch, out *ordered.Output) error {
			for i, text := range b.texts {
				var printing error
				done := 0
				err := s.Index.MaximalMatches(ctx, text, options, func(m query.MaximalMatch) bool {
					found.Store(true)
					advance(m.End - done)
					done = m.End
					out.Buf = s.appendMaximal(out.Buf, b.ids[i], m, names)
					if printing = names.Err(); printing == nil {
						printing = out.Spill()
					}
					return printing == nil
				})
				if err != nil && ctx.Err() == nil {
					err = fmt.Errorf("query %.60q: %w", b.ids[i], err)
				}
				if err = cmp.Or(printing, err); err != nil {
					return err
				}
				advance(len(text) - done)
			}
			return nil
		}
	})
	return found.Load(), err
}

func (s Search) appendMaximal(dst []byte, id string, m query.MaximalMatch, names *catalog.Catalog) []byte {
	row := s.newRow(dst)
	row.text("query", id)
	row.number("start", int64(m.Start))
	row.number("end", int64(m.End))
	row.number("occurrences", m.Hits)
	for i, place := range m.Places {
		sign := "+-"[strand(&place)]
		if !s.JSON {
			row.buf = fmt.Appendf(row.buf, "\t%s:%c:%d", safetext.Field(names.Label(place.Document)), sign, place.Start)
			continue
		}
		if i == 0 {
			row.buf = append(row.buf, `,"positions":[{`...)
		} else {
			row.buf = append(row.buf, ",{"...)
		}
		row.buf = fmt.Appendf(names.AppendJSON(row.buf, place.Document), `,"start":%d,"end":%d,"strand":"%c"}`, place.Start, place.End, sign)
		if i == len(m.Places)-1 {
			row.buf = append(row.buf, ']')
		}
	}
	return row.end()
}
