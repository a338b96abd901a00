package request

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/match/align"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// PCROptions say what counts as a product, and which rows are wanted.
type PCROptions struct {
	query.PCROptions
	Report PCRReport `json:"report,omitzero"`
}

// A PCRReport is a kind of row about assays.
type PCRReport string

// The reports, and the type of their rows.
const (
	PCROutcomes PCRReport = ""        // OutcomeRows
	PCRSummary  PCRReport = "summary" // AssayRow
	PCRFASTA    PCRReport = "fasta"   // AlleleRows
)

// The defaults of PCROptions.
const (
	DefaultMismatches = 3
	DefaultMaxLength  = 4000
)

func planPCR(ctx context.Context, s *Search) (plan, error) {
	options := s.request.PCR
	if options.MaxLength < 1 {
		return plan{}, &OptionError{"max_length", "%s must be 1 or more"}
	}
	samples, err := s.nucleotideSamples(ctx)
	if err != nil {
		return plan{}, err
	}
	var rowsOf func(name string, outcomes []query.Outcome) Rows
	switch options.Report {
	case PCROutcomes:
		rowsOf = func(name string, outcomes []query.Outcome) Rows { return &OutcomeRows{name, outcomes, samples} }
	case PCRSummary:
		rowsOf = summaryOf
	case PCRFASTA:
		rowsOf, options.Text = productsOf, true
	default:
		return plan{}, fmt.Errorf("unknown report %.60q", options.Report)
	}
	answer := func(ctx context.Context, j *job) error {
		names, assays, err := patterns.Assays(j.patterns)
		if err != nil {
			return err
		}
		options.Progress = s.progress()
		err = j.PCR(ctx, assays, options.PCROptions, func(assay int, outcomes []query.Outcome) error {
			return j.emit(rowsOf(names[assay], outcomes))
		})
		if bad, ok := errors.AsType[*query.PatternError](err); ok {
			return &PatternError{fmt.Errorf("assay %.60q: %w", names[bad.Pattern], bad.Err)}
		}
		return err
	}
	check := func(list []patterns.Pattern) error {
		_, _, err := patterns.Assays(list)
		return err
	}
	blank := func() Rows { return rowsOf("", []query.Outcome{{Products: 1}}) }
	return plan{answer: answer, blank: blank, check: check, piecewise: true, undivided: true, titled: options.Report != PCRFASTA}, nil
}

// A PatternError is a fault of the patterns that shows only during the search.
type PatternError struct{ error }

// OutcomeRows give the result of an assay in each sample.
type OutcomeRows struct {
	Assay    string
	Outcomes []query.Outcome
	samples  []query.Sample
}

// Len implements [Rows].
func (r *OutcomeRows) Len() int { return len(r.Outcomes) }

func (r *OutcomeRows) encode(e *Encoder, row int) error {
	o := &r.Outcomes[row]
	e.text("assay", r.Assay)
	e.text("sample", r.samples[o.Sample].Name)
	e.text("result", o.Result.String())
	e.text("changes", cmp.Or(o.Changes, none))
	e.number("products", o.Products)
	if o.Products > 0 {
		e.document(o.Document)
		e.number("start", o.Start)
		e.number("end", o.End)
		e.text("strand", sign(o.Reverse))
	} else if e.style.Format != JSON {
		e.buf = append(e.buf, "\t-\t-\t-\t."...)
	}
	e.endRow()
	return nil
}

// An AssayRow gives an assay's number of samples for each result.
type AssayRow struct {
	Assay   string
	Samples [query.Absent + 1]int64
}

func summaryOf(name string, outcomes []query.Outcome) Rows {
	row := &AssayRow{Assay: name}
	for _, o := range outcomes {
		row.Samples[o.Result]++
	}
	return row
}

// Len implements [Rows].
func (*AssayRow) Len() int { return 1 }

func (r *AssayRow) encode(e *Encoder, _ int) error {
	e.text("assay", r.Assay)
	for result, samples := range r.Samples {
		e.number(query.Result(result).String(), samples)
	}
	e.endRow()
	return nil
}

// productsOf counts the samples of each distinct best product.
func productsOf(name string, outcomes []query.Outcome) Rows {
	samples := map[string]int64{}
	for _, o := range outcomes {
		if o.Products > 0 {
			samples[o.Text]++
		}
	}
	var set alleleSet
	for text, count := range samples {
		set.add(Allele{Name: align.NameOf([]byte(text)), Samples: count, Text: text})
	}
	return set.rows(name, true)
}
