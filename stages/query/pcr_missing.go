package query

import (
	"slices"

	"github.com/gidx-pipe/gidx/internal/match/align"
	"github.com/gidx-pipe/gidx/internal/match/pcr"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

// flanks are the text on each side of a product by which it is looked for, in one try after another.
var flanks = [...]int{500, 4000, pcr.MaxFlank}

// smallSample is the length up to which a sample is cheap to align with the longest flanks, as a virus is.
const smallSample = 1 << 18

// A doubt is an outcome that is absent unless an alignment shows that a site was not read.
type doubt struct {
	assay   int
	outcome *Outcome
}

// explain aligns each assay's template with the samples that lack a product. Those in which that
// finds nothing get further tries with longer flanks, if so much of them may be missing.
func (b *reactionBatch) explain() error {
	doubts := make([][]doubt, len(b.samples))
	for assay, r := range b.reactions {
		for i := range r.outcomes {
			if r.outcomes[i].Result == Absent && r.template != nil {
				doubts[i] = append(doubts[i], doubt{assay, &r.outcomes[i]})
			}
		}
	}
	checker, gaps := b.newChecker(), make([]pcr.Gaps, len(doubts))
	for try, flank := range flanks {
		if err := b.place(doubts, flank); err != nil {
			return err
		}
		for i, sample := range b.samples {
			for number := 0; number < b.all[sample].Documents && len(doubts[i]) > 0 && try == 0; number++ {
				checker.AddGaps(&gaps[i], b.all[sample].First+number)
			}
			if g := gaps[i]; try == len(flanks)-1 || g.Longest < int64(flank) && g.Length > smallSample {
				for _, d := range doubts[i] {
					markUnread(d.outcome)(pcr.Forward, 2*g.Unknown > g.Length)
				}
				doubts[i] = nil
			}
		}
	}
	return checker.Err
}

// place settles the doubts for which a template with some flanks has an alignment, and drops them.
func (b *reactionBatch) place(doubts [][]doubt, flank int) error {
	templates, texts := make([]*Template, len(b.reactions)), make([][]byte, len(b.reactions))
	for _, d := range slices.Concat(doubts...) {
		if templates[d.assay] == nil {
			templates[d.assay] = b.reactions[d.assay].template.Narrowed(flank)
			texts[d.assay] = templates[d.assay].Text
		}
	}
	q, scanners := align.New(texts, align.Options{MinIdentity: 80, Shortest: flanks[0]}), make([]*align.Scanner, b.threads)
	return parallel.Do(b.threads, len(doubts), func(thread, i int) error {
		if len(doubts[i]) == 0 {
			return nil
		} else if scanners[thread] == nil {
			scanners[thread] = q.NewScanner()
		}
		wanted := make([]bool, len(texts))
		for _, d := range doubts[i] {
			wanted[d.assay] = true
		}
		byAssay, sample := map[int][]align.Piece{}, b.all[b.samples[i]]
		for number := sample.First; number < sample.First+sample.Documents; number++ {
			text, err := b.textOf(b.ctx, number)
			if err != nil {
				return err
			}
			pieces, err := scanners[thread].AppendPieces(b.ctx, nil, text, func(assay int) bool { return wanted[assay] })
			if err != nil {
				return err
			}
			for _, p := range pieces {
				p.Document = number
				byAssay[p.Query] = append(byAssay[p.Query], p)
			}
		}
		checker := b.newChecker()
		doubts[i] = slices.DeleteFunc(doubts[i], func(d doubt) bool {
			if byAssay[d.assay] != nil {
				markUnread(d.outcome)(checker.ByAlignments(byAssay[d.assay], templates[d.assay]))
			}
			return byAssay[d.assay] != nil
		})
		return checker.Err
	})
}
