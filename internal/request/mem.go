package request

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/match/mem"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages/query"
)

// MemOptions say which maximal exact matches are wanted. Of the request's mode, only
// what [query.MaximalOptions] has applies to them.
type MemOptions struct {
	// MinLength is the length of the shortest, at least 1.
	MinLength int `json:"min_length"`
	// Positions is the most occurrences to give of each match.
	Positions int `json:"positions,omitzero"`
}

// A MaximalRow gives one maximal exact match of a pattern.
type MaximalRow struct {
	ID string
	query.MaximalMatch
}

// Len implements [Rows].
func (*MaximalRow) Len() int { return 1 }

func (r *MaximalRow) encode(e *Encoder, _ int) error {
	e.text("query", r.ID)
	e.number("start", int64(r.Start))
	e.number("end", int64(r.End))
	e.number("occurrences", r.Hits)
	if e.style.Format == JSON {
		r.encodePlacesAsList(e)
	} else {
		r.encodePlacesAsCells(e)
	}
	e.endRow()
	return nil
}

func (r *MaximalRow) encodePlacesAsList(e *Encoder) {
	if len(r.Places) == 0 {
		return
	}
	e.startCell("positions")
	e.buf = append(e.buf, '[')
	for _, place := range r.Places {
		e.cells = 0 // each place is an object of its own
		e.document(place.Document)
		e.number("start", place.Start)
		e.number("end", place.End)
		e.text("strand", sign(place.Reverse))
		e.buf = append(e.buf, "},"...)
	}
	e.buf[len(e.buf)-1] = ']'
}

// encodePlacesAsCells adds document:strand:start for each place.
func (r *MaximalRow) encodePlacesAsCells(e *Encoder) {
	for i, place := range r.Places {
		if !e.startCell("position") {
			e.buf = strconv.AppendInt(e.buf, int64(i+1), 10)
			continue
		}
		start := len(e.buf)
		e.buf = append(append(e.buf, e.nameOf(place.Document)...), ':')
		e.buf = append(append(e.buf, sign(place.Reverse)...), ':')
		e.buf = appendDecimal(e.buf, place.Start)
		e.defuse(start)
	}
}

func planMem(_ context.Context, s *Search) (plan, error) {
	r := &s.request
	if r.Mem.MinLength < 1 {
		return plan{}, &OptionError{"min_length", "give %s, the length of the shortest match, such as 31"}
	}
	options := query.MaximalOptions{MinLength: r.Mem.MinLength, Places: r.Mem.Positions, BothStrands: r.Mode.BothStrands,
		NucleotideStrands: r.Mode.NucleotideStrands, Oligos: r.Mode.Oligos, SkipGaps: r.Mode.SkipGaps}
	advance := func(bytes int) {
		if s.Advance != nil {
			s.Advance(bytes)
		}
	}
	answer := func(ctx context.Context, j *job) error {
		row := new(MaximalRow)
		for _, p := range j.patterns {
			var stopped error
			done := 0
			if r.Mode.Oligos && s.contents == (query.Contents{Nucleotides: true}) && !fastx.AreResidues(p.Text) {
				if codes, err := dna.Oligo(p.Text, !r.Mode.SkipGaps); err == nil {
					p.Text = codes
				}
			}
			err := j.index.MaximalMatches(ctx, p.Text, options, func(m query.MaximalMatch) bool {
				advance(m.End - done)
				done, *row = m.End, MaximalRow{p.ID, m}
				stopped = j.emit(row)
				return stopped == nil
			})
			if err != nil && ctx.Err() == nil {
				err = fmt.Errorf("query %.60q: %w", p.ID, err)
			}
			if err = cmp.Or(stopped, err); err != nil {
				return err
			}
			advance(len(p.Text) - done)
		}
		return nil
	}
	blank := func() Rows {
		return &MaximalRow{MaximalMatch: query.MaximalMatch{Places: make([]query.Match, options.Places)}}
	}
	return plan{answer: answer, blank: blank, piecewise: true}, nil
}

// expect reads ahead in the patterns, so that the index can choose its way of searching before
// the first. It returns the same patterns.
func (s *Search) expect(ctx context.Context, next Stream[patterns.Pattern]) (Stream[patterns.Pattern], error) {
	const plenty = 1 << 10
	var ahead []patterns.Pattern
	var end error
	searches := 0
	for searches < plenty && end == nil {
		var p patterns.Pattern
		if p, end = next(); end == nil {
			ahead, searches = append(ahead, p), searches+1+mem.Searches(len(p.Text), s.request.Mem.MinLength)
		}
	}
	return func() (p patterns.Pattern, _ error) {
		if len(ahead) > 0 {
			p, ahead = ahead[0], ahead[1:]
			return p, nil
		} else if end != nil {
			return p, end
		}
		return next()
	}, s.View.Expect(ctx, searches, s.request.Mode)
}
