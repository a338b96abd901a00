package answer

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

const (
	// batchBytes closes a batch of long patterns early, to bound memory and to
	// leave work for the other threads.
	batchBytes = 64 << 10
	// scanBatchBytes and scanBatchPatterns bound a batch that shares a scan.
	scanBatchBytes    = 2 << 20
	scanBatchPatterns = 16 << 10
)

// Patterns returns the next pattern, or io.EOF after the last.
type Patterns func() (patterns.Pattern, error)

// List returns the Patterns that gives those of a list.
func List(list []patterns.Pattern) Patterns {
	return func() (p patterns.Pattern, err error) {
		if len(list) == 0 {
			return p, io.EOF
		}
		p, list = list[0], list[1:]
		return p, nil
	}
}

// A batch is some patterns that are searched for in one query.
type batch struct {
	ids   []string
	texts [][]byte
}

// batches gathers patterns. If reading them fails, the patterns before the
// failure still form a batch, so what is printed does not depend on the sizes.
func (s Search) batches(next Patterns) ordered.Source[batch] {
	var err error
	return func(size int) (b batch, _ error) {
		room := batchBytes
		if s.Scans {
			size, room = scanBatchPatterns, scanBatchBytes
		}
		for err == nil && len(b.ids) < size && room > 0 {
			var p patterns.Pattern
			if p, err = next(); err == nil {
				b.ids, b.texts = append(b.ids, p.ID), append(b.texts, p.Text)
				room -= len(p.Text)
			}
		}
		if len(b.ids) == 0 {
			return b, err
		}
		return b, nil
	}
}

// A batchWorker prints the rows of a query, whose patterns have the given ids.
type batchWorker func(ctx context.Context, ids []string, q *query.Query, out *ordered.Output) error

// eachBatch compiles the patterns in batches and hands them to workers, one for
// each thread. Rows are written in the order of the patterns, up to the first
// pattern that cannot be compiled.
func (s Search) eachBatch(ctx context.Context, next Patterns, newWorker func() batchWorker) error {
	return ordered.Run(ctx, s.Out, s.Threads, s.batches(next), func() ordered.Worker[batch] {
		work := newWorker()
		return func(ctx context.Context, b batch, out *ordered.Output) error {
			var refusal error
			q, err := query.Compile(b.texts, s.Mode)
			if bad, ok := errors.AsType[*query.PatternError](err); ok {
				refusal = fmt.Errorf("pattern %.60q: %w", b.ids[bad.Pattern], bad.Err)
				b.ids = b.ids[:bad.Pattern]
				q, err = query.Compile(b.texts[:bad.Pattern], s.Mode)
			}
			if err == nil {
				err = work(ctx, b.ids, q, out)
			}
			if err != nil {
				return err
			}
			return refusal
		}
	})
}
