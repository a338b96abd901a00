package query

import (
	"cmp"
	"context"
	"errors"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/align"
)

// The results of [Index.Align].
type (
	// A GeneHit is a copy of a query in a sample. Query is the query's place in the list, and
	// Identity and Coverage are percentages. Allele is the same for the same matched text, and ""
	// for a hit that is split or holds an N. Pieces come in the order of the query.
	GeneHit = align.Hit
	// A GenePiece is the part of a hit that lies in one Document, from Start to End, on the
	// strand that Reverse gives. It has QueryStart, QueryEnd, Score, the counts of its columns
	// and, if they were asked for, its Text and Differences.
	GenePiece = align.Piece
)

// AlignOptions say which hits [Index.Align] gives.
type AlignOptions struct {
	// MinIdentity and MinCoverage are percentages. The command's defaults are 80.
	MinIdentity, MinCoverage float64
	// Best keeps only the best query at each place.
	Best bool
	// Details fills in each piece's Text and Differences.
	Details bool
	// Progress, if it is set, hears from any goroutine that another share of the work is done.
	// The shares add up to 1.
	Progress func(share float64) `json:"-"`
}

// ErrNoNucleotides means that a search for nucleotides was asked of documents that have none.
var ErrNoNucleotides = errors.New("there are no nucleotide sequences to search, only text or proteins")

// Align finds local alignments of nucleotide sequences, with gaps and on both strands, as blastn
// does. For each sample that has any, in order, it passes yield the sample's place in
// [Index.Samples] and its hits, by query and then by place. Yield must not keep the slices, and
// an error from it ends the search. If a query is at fault, the error is a *[PatternError].
func (x *Index) Align(ctx context.Context, queries [][]byte, options AlignOptions, yield func(sample int, hits []GeneHit) error) error {
	texts := make([][]byte, len(queries))
	for i, query := range queries {
		var err error
		if texts[i], err = align.Normalize(query); err != nil {
			return &PatternError{i, err}
		}
	}
	q := align.New(texts, align.Options{MinIdentity: options.MinIdentity, MinCoverage: options.MinCoverage, Details: options.Details})
	return x.withNucleotides(ctx, func(x *Index, samples []Sample) error {
		var pieces []GenePiece
		var hits []GeneHit
		sample := 0
		flush := func() error {
			if hits, pieces = q.AppendHits(hits[:0], pieces), pieces[:0]; options.Best {
				hits = align.Best(hits)
			}
			for _, h := range hits {
				for i := range h.Pieces {
					if err := x.unfold(ctx, h.Pieces[i].Document, &h.Pieces[i].Start, &h.Pieces[i].End); err != nil {
						return err
					}
				}
			}
			if len(hits) == 0 {
				return ctx.Err()
			}
			return yield(sample, hits)
		}
		for _, t := range x.searched {
			found, selected, err := x.alignIn(ctx, t, q, options.Progress)
			for i := 0; i < len(selected) && err == nil; i++ {
				number := t.firstDocument + selected[i]
				if number >= samples[sample].First+samples[sample].Documents {
					err, sample = flush(), SampleOf(samples, number)
				}
				err = cmp.Or(err, t.Guard(new(bool), func() error { pieces = found.AppendPieces(pieces, selected[i], number); return nil }))
			}
			if err != nil {
				return err
			}
		}
		return flush()
	})
}

// withNucleotides calls do with the view of the nucleotides, in which U is T and there are no gaps.
func (x *Index) withNucleotides(ctx context.Context, do func(x *Index, samples []Sample) error) error {
	return x.whileOpen(func(x *Index) error {
		samples, err := x.Samples(ctx)
		if err != nil {
			return err
		}
		view, err := x.folded(ctx, document.Uracil|document.Gaps)
		if err == nil {
			view, err = view.ofKinds(ctx, match.Sequence)
		}
		if err != nil {
			return err
		} else if len(view.searched) == 0 {
			return ErrNoNucleotides
		}
		return do(view, samples)
	})
}

// alignIn searches one segment, and returns the pieces that the view selects there.
func (x *Index) alignIn(ctx context.Context, t target, q *align.Queries, progress func(float64)) (found *align.Found, _ []int, _ error) {
	s := &align.Segment{Whole: map[int]align.Whole{}, Threads: x.threads, Advance: func(share float64) {
		if progress != nil {
			progress(share / float64(len(x.searched)))
		}
	}}
	err := t.Guard(new(bool), func() (err error) {
		for piece := range t.Pieces {
			if !t.selects(piece) {
				continue
			}
			if s.Pieces = append(s.Pieces, piece); piece == 0 && t.Resumes || piece == t.Ending() {
				var whole align.Whole
				if whole.Offset, err = t.Before(t.First + piece); err != nil {
					return err
				}
				if whole.Text, err = x.textOf(ctx, t.firstDocument+piece); err != nil {
					return err
				}
				s.Whole[piece] = whole
			}
		}
		if s.Rules, err = t.decoded(ctx); err == nil {
			found, err = q.Search(ctx, s)
		}
		return err
	})
	return found, s.Pieces, err
}

// textOf returns a document as it is indexed.
func (x *Index) textOf(ctx context.Context, number int) (align.Text, error) {
	length, err := x.Length(number)
	return align.Text{Length: length, Extract: func(dst []byte, offset int64) error {
		_, err := x.extractIndexed(ctx, dst, number, offset)
		return err
	}}, err
}
