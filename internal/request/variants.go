package request

import (
	"cmp"
	"context"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/stages/query"
)

// VariantRows give the distinct texts that match one pattern.
type VariantRows struct {
	ID       string
	Variants []query.Variant

	pattern int
	// samples, unless it is nil, has how many of them hold each text.
	samples map[variantKey]sampleCount
}

type variantKey struct {
	pattern, distance int
	text              string
}

// A sampleCount counts those of some documents that come in order.
type sampleCount struct {
	samples int64
	end     int // of the documents of the last
}

// Len implements [Rows].
func (r *VariantRows) Len() int { return len(r.Variants) }

func (r *VariantRows) encode(e *Encoder, row int) error {
	v := &r.Variants[row]
	e.text("id", r.ID)
	e.text("text", v.Text)
	e.number("distance", int64(v.Distance))
	if e.number("hits", v.Hits); r.samples != nil {
		e.number("samples", r.samples[variantKey{r.pattern, v.Distance, v.Text}].samples)
	}
	e.endRow()
	return nil
}

func planVariants(_ context.Context, s *Search) (plan, error) {
	empty := func() *VariantRows {
		if s.request.Docs.BySample {
			return &VariantRows{samples: map[variantKey]sampleCount{}}
		}
		return new(VariantRows)
	}
	answer := func(ctx context.Context, j *job) error {
		rows := empty()
		byPattern, err := j.CountByMatch(ctx, j.query)
		if err == nil && rows.samples != nil {
			err = rows.countSamples(ctx, j, s.index.Catalog())
		}
		for i := 0; i < len(byPattern) && err == nil; i++ {
			rows.pattern, rows.ID, rows.Variants = i, j.patterns[i].ID, byPattern[i]
			err = j.emit(rows)
		}
		return err
	}
	blank := func() Rows { return &VariantRows{Variants: make([]query.Variant, 1), samples: empty().samples} }
	return plan{answer: answer, blank: blank}, nil
}

// countSamples has to go through the matches.
func (r *VariantRows) countSamples(ctx context.Context, j *job, names *catalog.Catalog) error {
	err := j.Matches(ctx, j.query, query.MatchOptions{Text: true}, func(matches []query.Match) bool {
		for _, m := range matches {
			key := variantKey{m.Pattern, m.Distance, m.Text}
			if count := r.samples[key]; m.Document >= count.end {
				sample := names.Sample(m.Document)
				r.samples[key] = sampleCount{count.samples + 1, sample.First + sample.Documents}
			}
		}
		return true
	})
	return cmp.Or(err, names.Err())
}
