package request

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/request/patterns"
)

// CountRows give each pattern's number of matches.
type CountRows struct {
	Patterns []patterns.Pattern
	Counts   []int64
}

// Len implements [Rows].
func (r *CountRows) Len() int { return len(r.Counts) }

func (r *CountRows) encode(e *Encoder, row int) error {
	e.text("id", r.Patterns[row].ID)
	e.number("count", r.Counts[row])
	e.endRow()
	return nil
}

func planCount(context.Context, *Search) (plan, error) {
	blank := func() Rows { return &CountRows{make([]patterns.Pattern, 1), make([]int64, 1)} }
	return plan{answer: count, blank: blank}, nil
}

func count(ctx context.Context, j *job) error {
	counts, err := j.CountMatches(ctx, j.query)
	if err != nil {
		return err
	}
	return j.emit(&CountRows{j.patterns, counts})
}
