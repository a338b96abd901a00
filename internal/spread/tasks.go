package spread

import (
	"context"
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A task is a question for a share. It goes to a worker as JSON.
type task struct {
	share
	// Survey has the worker look for damage first, so that it passes over what the command does.
	Survey bool
	// Chunk is the most bytes of the answer that a reply should have.
	Chunk int
	// Question is the name of the library's method.
	Question string
	Patterns [][]byte
	Mode     query.Mode
	Assays   []query.Assay

	Match     query.MatchOptions
	Line      query.LineOptions
	LineParts request.LineParts
	Align     query.AlignOptions
	PCR       query.PCROptions
}

// The questions.
const (
	askCounts, askVariants, askTallies, askMatches = "CountMatches", "CountByMatch", "TallyMatches", "Matches"
	askLines, askLineCounts                        = "Lines", "CountLines"
	askGenes, askTemplates, askOutcomes            = "Align", "Templates", "PCR"
)

// answer writes the records of a task. [Cluster] has the methods that read them.
func (t *task) answer(ctx context.Context, index *query.Index, c *codec) error {
	switch t.Question {
	case askGenes, askTemplates, askOutcomes:
		if err := t.answerOfSamples(ctx, index, c); !errors.Is(err, query.ErrNoNucleotides) { // another share has some
			return err
		}
		return nil
	}
	q, err := query.Compile(t.Patterns, t.Mode)
	if err != nil {
		return err
	}
	switch t.Question {
	case askCounts:
		return writeAll(c, c.count)(index.CountMatches(ctx, q))
	case askVariants:
		return writeAll(c, func(v *[]query.Variant) { list(c, v, c.variant) })(index.CountByMatch(ctx, q))
	case askTallies:
		return writeAll(c, func(d *[]query.DocumentHits) { list(c, d, c.documentHits) })(index.TallyMatches(ctx, q))
	case askMatches:
		return index.Matches(ctx, q, t.Match, func(matches []query.Match) bool {
			for i := 0; i < len(matches) && c.next(); i++ {
				c.match(&matches[i], 0)
			}
			return c.err == nil
		})
	case askLineCounts:
		for d, err := range index.CountLines(ctx, q, t.Line) {
			if err != nil || !c.next() {
				return err
			}
			c.documentHits(&d)
		}
		return nil
	case askLines:
		var copied request.LineCopy
		for line, err := range index.Lines(ctx, q, t.Line) {
			if err == nil {
				err = copied.Take(line, t.LineParts)
			}
			if err != nil || !c.next() {
				return err
			}
			c.line(&copied)
		}
		return nil
	}
	return fmt.Errorf("unknown question %.60q", t.Question)
}

// writeAll returns what writes a record for each item of a result.
func writeAll[T any](c *codec, each func(*T)) func([]T, error) error {
	return func(items []T, err error) error {
		for i := 0; i < len(items) && err == nil && c.next(); i++ {
			each(&items[i])
		}
		return err
	}
}

func (t *task) answerOfSamples(ctx context.Context, index *query.Index, c *codec) error {
	samples, err := index.Samples(ctx)
	switch {
	case err != nil:
		return err
	case t.Question == askTemplates:
		return writeAll(c, c.template)(index.Templates(ctx, t.Assays, t.PCR))
	case t.Question == askGenes:
		return index.Align(ctx, t.Patterns, t.Align, func(_ int, hits []query.GeneHit) error {
			c.next()
			list(c, &hits, func(h *query.GeneHit) { c.geneHit(h, 0) })
			return c.err
		})
	}
	return index.PCR(ctx, t.Assays, t.PCR, func(_ int, outcomes []query.Outcome) error {
		c.next()
		list(c, &outcomes, func(o *query.Outcome) {
			o.Sample = samples[o.Sample].First
			c.outcome(o)
		})
		return c.err
	})
}
