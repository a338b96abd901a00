package request

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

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

// An Output says where and how rows are printed.
type Output struct {
	Writer io.Writer
	Style
	// Threads is how many goroutines find and encode rows. It is at least 1.
	Threads int
}

// A Stream returns the next of some items, or io.EOF after the last.
type Stream[T any] func() (T, error)

// StreamOf returns the Stream of the items of a list.
func StreamOf[T any](list []T) Stream[T] {
	return func() (item T, err error) {
		if len(list) == 0 {
			return item, io.EOF
		}
		item, list = list[0], list[1:]
		return item, nil
	}
}

// Print writes the rows that [Search.Run] gives. If stream is not nil, its patterns
// take the place of the request's, in memory that does not grow with their number;
// Align and PCR hold them all, and Grep and Lengths take none. A pattern that cannot be read or compiled is an error
// only after the rows of those before it, and one that is no oligonucleotide after all rows.
func (s *Search) Print(ctx context.Context, out Output, stream Stream[patterns.Pattern]) (found bool, err error) {
	if s.colored = out.Color; s.plan.undivided {
		if err := s.ReadPatterns(stream); err != nil {
			return false, err
		}
		e := NewEncoder(out.Writer, out.Style, s.index.Catalog())
		if _, err = s.Query(); err == nil {
			err = e.EncodeTitles(s)
		}
		if err == nil {
			found, err = s.Run(ctx, e.Encode)
		}
		return found, cmp.Or(err, e.Flush())
	}
	// A scan takes one large batch, and the index shares out its work, as it does for
	// a single pattern. Otherwise the threads each search and encode their own batches.
	index := s.View
	scans := s.Workers != nil || !s.plan.piecewise && index.Scans(s.request.Mode)
	if scans {
		out.Threads = 1
	} else if stream != nil || len(s.request.Patterns) > 1 || s.plan.piecewise {
		index = index.Serial()
	}
	if stream == nil {
		stream = StreamOf(s.request.Patterns)
	}
	if s.plan.piecewise && index.Scans(query.Mode{}) {
		if stream, err = s.expect(ctx, stream); err != nil {
			return false, err
		}
	}
	var anyFound atomic.Bool
	var refused refusals
	err = printInOrder(ctx, out, s.index.Catalog, batches(refused.filter(s, stream), scans), func(ctx context.Context, batch []patterns.Pattern, e *Encoder) error {
		j := job{index: index, Searcher: s.searcher(index), patterns: batch, yield: e.Encode}
		err := s.answerUntilBad(ctx, &j)
		if j.found {
			anyFound.Store(true)
		}
		return err
	})
	if err == nil { // or the stream may still be read
		err = errors.Join(refused.first...)
	}
	return anyFound.Load(), err
}

// ReadPatterns makes the patterns of a stream, if there is one, those of the request.
func (s *Search) ReadPatterns(next Stream[patterns.Pattern]) error {
	for next != nil {
		p, err := next()
		if err == io.EOF { //nolint:errorlint // an error that wraps it means a truncated input
			break
		} else if err != nil {
			return err
		}
		s.request.Patterns = append(s.request.Patterns, p)
	}
	if s.request.Kind == PCR {
		patterns.NameIfBare(s.request.Patterns)
	}
	return nil
}

// batches gathers patterns. If reading them fails, the patterns before the
// failure still form a batch, so what is printed does not depend on the sizes.
func batches(next Stream[patterns.Pattern], scans bool) taskSource[[]patterns.Pattern] {
	var err error
	return func(size int) (batch []patterns.Pattern, _ error) {
		room := batchBytes
		if scans {
			size, room = scanBatchPatterns, scanBatchBytes
		}
		for err == nil && len(batch) < size && room > 0 {
			var p patterns.Pattern
			if p, err = next(); err == nil {
				batch = append(batch, p)
				room -= len(p.Text)
			}
		}
		if len(batch) == 0 {
			return nil, err
		}
		return batch, nil
	}
}

// answerUntilBad answers a job's patterns up to the first that cannot be compiled.
func (s *Search) answerUntilBad(ctx context.Context, j *job) (err error) {
	var refusal error
	j.query, err = s.compile(j.patterns)
	if bad, ok := errors.AsType[*query.PatternError](err); ok {
		refusal = fmt.Errorf("pattern %.60q: %w", j.patterns[bad.Pattern].ID, bad.Err)
		j.patterns = j.patterns[:bad.Pattern]
		j.query, err = s.compile(j.patterns)
	}
	if err == nil {
		err = s.plan.answer(ctx, j)
	}
	return cmp.Or(err, refusal)
}
