package request

import (
	"context"

	"github.com/gidx-pipe/gidx/stages/query"
)

// VariantRows give the distinct texts that match one pattern.
type VariantRows struct {
	ID       string
	Variants []query.Variant
}

// Len implements [Rows].
func (r *VariantRows) Len() int { return len(r.Variants) }

func (r *VariantRows) encode(e *Encoder, row int) error {
	v := &r.Variants[row]
	e.text("id", r.ID)
	e.text("text", v.Text)
	e.number("distance", int64(v.Distance))
	e.number("hits", v.Hits)
	e.endRow()
	return nil
}

func planVariants(context.Context, *Search) (plan, error) {
	blank := func() Rows { return &VariantRows{Variants: make([]query.Variant, 1)} }
	return plan{answer: variants, blank: blank}, nil
}

func variants(ctx context.Context, j *job) error {
	byPattern, err := j.CountByMatch(ctx, j.query)
	for i := 0; i < len(byPattern) && err == nil; i++ {
		err = j.emit(&VariantRows{j.patterns[i].ID, byPattern[i]})
	}
	return err
}
