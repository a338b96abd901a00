package request

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/match/align"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/system/spool"
	"github.com/gidx-pipe/gidx/stages/query"
)

// AlignOptions say which hits are wanted, and in which rows.
type AlignOptions struct {
	query.AlignOptions
	Report AlignReport `json:"report,omitzero"`
}

// An AlignReport is a kind of row about hits.
type AlignReport string

// The reports, and the type of their rows.
const (
	AlignPieces  AlignReport = ""          // PieceRow
	AlignBlast   AlignReport = "blast"     // PieceRow
	AlignAlleles AlignReport = "by_allele" // AlleleRows
	AlignFASTA   AlignReport = "fasta"     // AlleleRows
	AlignMatrix  AlignReport = "matrix"    // MatrixRow
)

// DefaultThreshold is the least identity and the least coverage unless others are asked for.
const DefaultThreshold = 80

// An alignment is the search for the patterns of a request, as genes.
type alignment struct {
	*Search
	options AlignOptions
	samples []query.Sample
}

func planAlign(ctx context.Context, s *Search) (plan, error) {
	a := &alignment{Search: s, options: s.request.Align}
	for option, value := range map[string]float64{"min_identity": a.options.MinIdentity, "min_coverage": a.options.MinCoverage} {
		if !(value >= 0 && value <= 100) || value > 0 && value <= 1 {
			return plan{}, &OptionError{option, "%s is a percentage: give 0, or a number above 1 and up to 100"}
		}
	}
	var err error
	if a.samples, err = s.nucleotideSamples(ctx); err != nil {
		return plan{}, err
	}
	p := plan{piecewise: true, undivided: true, check: func(list []patterns.Pattern) error {
		for _, p := range list {
			if _, err := align.Normalize(p.Text); err != nil {
				return fmt.Errorf("query %.60q: %w", p.ID, err)
			}
		}
		return nil
	}}
	switch report := a.options.Report; report {
	case AlignPieces, AlignBlast:
		p.answer, p.titled = a.pieces, report == AlignPieces
		p.blank = func() Rows { return &PieceRow{blast: report == AlignBlast} }
	case AlignAlleles, AlignFASTA:
		a.options.Details = true
		p.answer, p.titled = a.alleles, report == AlignAlleles
		p.blank = func() Rows { return &AlleleRows{Alleles: make([]Allele, 1), FASTA: report == AlignFASTA} }
	case AlignMatrix:
		p.answer, p.titled = a.matrix, true
		p.blank = func() Rows {
			return &MatrixRow{Queries: s.request.Patterns, Identities: make([]float64, len(s.request.Patterns))}
		}
	default:
		return plan{}, fmt.Errorf("unknown report %.60q", report)
	}
	return p, nil
}

// nucleotideSamples returns all samples, unless none of the selected documents is nucleotides.
func (s *Search) nucleotideSamples(ctx context.Context) ([]query.Sample, error) {
	if !s.contents.Nucleotides {
		return nil, query.ErrNoNucleotides
	}
	return s.index.Samples(ctx)
}

// each passes on the hits of each sample that has any.
func (a *alignment) each(ctx context.Context, j *job, yield func(sample int, hits []query.GeneHit) error) error {
	texts := make([][]byte, len(j.patterns))
	for i, p := range j.patterns {
		texts[i] = p.Text
	}
	options := a.options.AlignOptions
	options.Progress = a.progress()
	return j.Align(ctx, texts, options, yield)
}

// progress returns what adds up shares of the work for s.Progress.
func (s *Search) progress() func(share float64) {
	if s.Progress == nil {
		return nil
	}
	var done float64
	var telling sync.Mutex
	return func(share float64) {
		telling.Lock()
		defer telling.Unlock()
		done += share
		s.Progress(min(done, 1))
	}
}

// pieces gives the rows by query. The search gives them by sample, so they wait in a spool.
func (a *alignment) pieces(ctx context.Context, j *job) error {
	var held spool.ByKey
	var record []byte
	err := a.each(ctx, j, func(sample int, hits []query.GeneHit) (err error) {
		for i := range hits {
			for piece := 0; piece < len(hits[i].Pieces) && err == nil; piece++ {
				record = pieceOf(sample, &hits[i], piece).append(record[:0])
				err = held.Add(hits[i].Query, record)
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	row := &PieceRow{blast: a.options.Report == AlignBlast}
	return held.Each(func(query int, records []byte) (err error) {
		row.ID = j.patterns[query].ID
		row.space = float64(len(j.patterns[query].Text)) * float64(a.index.Stats.TextBytes)
		for len(records) > 0 && err == nil {
			records = row.read(records)
			row.SampleName = a.samples[row.Sample].Name
			err = j.emit(row)
		}
		return cmp.Or(err, ctx.Err())
	})
}

func (a *alignment) alleles(ctx context.Context, j *job) error {
	sets := make([]alleleSet, len(j.patterns))
	err := a.each(ctx, j, func(_ int, hits []query.GeneHit) error {
		var counted []string // the alleles of the current query that this sample has had
		for i, h := range hits {
			if i > 0 && h.Query != hits[i-1].Query {
				counted = counted[:0]
			}
			allele := Allele{Name: h.Allele, Identity: h.Identity, Coverage: h.Coverage}
			if p := h.Pieces[0]; h.Allele != "" {
				if allele.Differences, allele.Start, allele.End = p.Differences, p.QueryStart, p.QueryEnd; a.options.Report == AlignFASTA {
					allele.Text = p.Text
				}
			}
			if at, found := slices.BinarySearch(counted, h.Allele); !found {
				allele.Samples, counted = 1, slices.Insert(counted, at, h.Allele)
			}
			sets[h.Query].add(allele)
		}
		return nil
	})
	for i := 0; i < len(sets) && err == nil; i++ {
		err = j.emit(sets[i].rows(j.patterns[i].ID, a.options.Report == AlignFASTA))
	}
	return err
}

// matrix has a row for each selected sample, also if it has no hit.
func (a *alignment) matrix(ctx context.Context, j *job) error {
	row := &MatrixRow{Queries: j.patterns, Identities: make([]float64, len(j.patterns))}
	documents := a.Documents()
	emitUpTo := func(sample int) (err error) {
		for len(documents) > 0 && err == nil {
			next := query.SampleOf(a.samples, documents[0])
			if next >= sample {
				break
			}
			passed, _ := slices.BinarySearch(documents, a.samples[next].First+a.samples[next].Documents)
			row.Sample, documents = a.samples[next].Name, documents[passed:]
			err = j.emit(row)
			clear(row.Identities)
		}
		return err
	}
	err := a.each(ctx, j, func(sample int, hits []query.GeneHit) error {
		err := emitUpTo(sample)
		for _, h := range hits {
			row.Identities[h.Query] = max(row.Identities[h.Query], h.Identity)
		}
		return cmp.Or(err, emitUpTo(sample+1))
	})
	if err != nil {
		return err
	}
	return emitUpTo(len(a.samples))
}
