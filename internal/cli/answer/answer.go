// Package answer runs the searches of the command line, and prints their rows.
// The searching itself is the library's.
package answer

import (
	"context"
	"io"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Search says what is searched, how, and where the rows go.
type Search struct {
	Index *query.Index
	Out   io.Writer
	// Mode says what it takes to match a pattern.
	Mode query.Mode
	// Threads is how many batches of patterns are searched at once.
	Threads int
	// Scans says that a search may pass over the whole grammar. Patterns are
	// then gathered in large batches, each of which shares one pass.
	Scans bool
	// JSON prints an object for each row.
	JSON bool
	// Catalog, if it is set, labels the documents. A program that searches many times
	// passes forks of one catalog, so that the names are read only once.
	Catalog *catalog.Catalog
}

func (s Search) names() *catalog.Catalog {
	if s.Catalog != nil {
		return s.Catalog
	}
	return catalog.New(s.Index)
}

// Count prints each pattern's id and number of matches.
func (s Search) Count(ctx context.Context, next Patterns) error {
	return s.eachBatch(ctx, next, func() batchWorker {
		return func(ctx context.Context, ids []string, q *query.Query, out *ordered.Output) error {
			counts, err := s.Index.CountMatches(ctx, q)
			for i, count := range counts {
				out.Buf = s.AppendCount(out.Buf, ids[i], count)
			}
			return err
		}
	})
}

// AppendCount appends one row of [Search.Count].
func (s Search) AppendCount(dst []byte, id string, count int64) []byte {
	row := s.newRow(dst)
	row.text("id", id)
	row.number("count", count)
	return row.end()
}

// Locate prints a row of BED for each match, and reports whether there was any.
func (s Search) Locate(ctx context.Context, next Patterns, options query.MatchOptions) (bool, error) {
	var found atomic.Bool
	names := s.names()
	err := s.eachBatch(ctx, next, func() batchWorker {
		rows := newRows(s, names.Fork(), options.Text)
		return func(ctx context.Context, ids []string, q *query.Query, out *ordered.Output) error {
			var printing error
			err := s.Index.Matches(ctx, q, options, func(matches []query.Match) bool {
				found.Store(true)
				printing = rows.print(out, ids[matches[0].Pattern], matches)
				return printing == nil
			})
			if printing != nil {
				return printing
			}
			return err
		}
	})
	return found.Load(), err
}
