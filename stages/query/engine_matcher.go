package query

import (
	"bytes"
	"context"
	"errors"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A matcherEngine answers for any [match.Matcher]. It first finds each match once
// in the grammar, and sorts what it finds into groups with the same text. Counts,
// tallies and hits then follow from each group's places, as for an exact search.
type matcherEngine struct {
	newMatcher func([]match.Pattern) match.Matcher
	strands    []strand // of all patterns, in order
	firsts     []int    // for each pattern, and one more: its first strand
}

// A strand is one string that stands for a pattern, in some kinds of document.
type strand struct {
	match.Pattern
	pattern      int
	kinds        kinds
	reverse, rna bool
}

func newMatcherEngine(patterns [][]byte, bothStrands bool, newMatcher func([]match.Pattern) match.Matcher) *matcherEngine {
	e := &matcherEngine{newMatcher: newMatcher, firsts: []int{0}}
	add := func(pattern int, text []byte, in kinds) {
		e.strands = append(e.strands, strand{Pattern: match.Pattern{Text: text}, pattern: pattern, kinds: in})
		if bothStrands {
			opposite := match.Pattern{Text: dna.Opposite(text), EitherTOrU: !bytes.ContainsAny(text, "TtUu")}
			e.strands = append(e.strands, strand{opposite, pattern, in, true, dna.IsRNA(text)})
		}
	}
	for i, pattern := range patterns {
		splitByCase(nil, pattern, plain|sequence, func(text []byte, in kinds) { add(i, text, in) })
		e.firsts = append(e.firsts, len(e.strands))
	}
	return e
}

// eachPart finds the groups of the patterns, and passes them to visit in parts:
// those of each pattern from first on. It takes as many patterns at once as it
// can, because they share a scan, and fewer if their matches fill the memory.
func (e *matcherEngine) eachPart(ctx context.Context, x *Index, visit func(first int, groups [][]*group) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := x.open.enter(); err != nil {
		return err
	}
	defer x.open.leave()
	patterns := len(e.firsts) - 1
	for first, size := 0, patterns; first < patterns; {
		size = min(size, patterns-first)
		groups, err := e.findGroups(ctx, x, first, first+size)
		if errors.Is(err, errTooManyPlaces) {
			size = (size + 7) / 8
			continue
		}
		if err == nil {
			err = visit(first, groups)
		}
		if err != nil {
			return err
		}
		first += size
	}
	return nil
}

// countGroups calls add with the number of matches of each group that has any.
func (e *matcherEngine) countGroups(ctx context.Context, x *Index, add func(m *Match, count int64)) error {
	return e.eachPart(ctx, x, func(_ int, byPattern [][]*group) error {
		for _, groups := range byPattern {
			for _, g := range groups {
				count, err := g.count(ctx)
				if err != nil {
					return err
				}
				if count > 0 {
					add(&g.Match, count)
				}
			}
		}
		return nil
	})
}

func (e *matcherEngine) count(ctx context.Context, x *Index) ([]int64, error) {
	counts := make([]int64, len(e.firsts)-1)
	if err := e.countGroups(ctx, x, func(m *Match, count int64) { counts[m.Pattern] += count }); err != nil {
		return nil, err
	}
	return counts, nil
}

func (e *matcherEngine) tally(ctx context.Context, x *Index) ([][]DocumentHits, error) {
	tallies := make([][]DocumentHits, len(e.firsts)-1)
	err := e.eachPart(ctx, x, func(first int, byPattern [][]*group) error {
		for i, groups := range byPattern {
			var list []DocumentHits
			for _, g := range joinGroups(groups) {
				if err := g.tally(ctx, func(document int, hits int64) { list = append(list, DocumentHits{document, hits}) }); err != nil {
					return err
				}
			}
			tallies[first+i] = append([]DocumentHits(nil), sortAndAddUp(list)...)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return tallies, nil
}

func (e *matcherEngine) matches(ctx context.Context, x *Index, options MatchOptions, yield func([]Match) bool) error {
	err := e.eachPart(ctx, x, func(_ int, byPattern [][]*group) error {
		l := listing{variants: make([][]Match, len(byPattern))}
		for i, groups := range byPattern {
			for _, g := range groups {
				variant := g.Match
				if !options.Text {
					variant.Text = ""
				}
				l.variants[i] = append(l.variants[i], variant)
			}
		}
		l.source = func(ctx context.Context, from, to int, yield func(pattern, variant int, hits []Hit) bool) error {
			for pattern := from; pattern < to; pattern++ {
				for variant, g := range byPattern[pattern] {
					more, err := g.locate(ctx, func(hits []Hit) bool { return yield(pattern, variant, hits) })
					if !more || err != nil {
						return err
					}
				}
			}
			return nil
		}
		more := true
		err := l.matches(ctx, x, options, func(matches []Match) bool {
			more = yield(matches)
			return more
		})
		if err == nil && !more {
			return errStopped
		}
		return err
	})
	return unlessStopped(err)
}
