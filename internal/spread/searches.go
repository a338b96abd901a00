package spread

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"unique"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Cluster searches some documents of an index on workers. Its methods give what the library's do.
type Cluster struct {
	Link  *Link
	Index *query.Index
	// Documents are those to search, in order.
	Documents []int
	// Surveyed says that they are what damage has left.
	Surveyed bool
}

// errEnough ends a search whose further results are not wanted.
var errEnough = errors.New("no more results are wanted")

// ask gives a task to each share, and calls read for each record, in order. A record's place counts from 0 in each share.
func (c *Cluster) ask(ctx context.Context, shares []share, t task, progress func(float64), read func(in *codec, place int)) error {
	t.Survey = c.Surveyed
	err := c.Link.stream(ctx, shares, t, func(in *codec) error {
		for i := 0; i < len(shares) && in.err == nil; i++ {
			last := shares[i].Parts[len(shares[i].Parts)-1]
			in.base, in.documents = shares[i].base(), last.First+last.Documents-shares[i].base()
			for place := 0; in.next(); place++ {
				read(in, place)
			}
			if progress != nil {
				progress(1 / float64(len(shares)))
			}
		}
		return in.err
	})
	if bad, ok := errors.AsType[*query.PatternError](err); ok && uint(bad.Pattern) >= uint(max(len(t.Patterns), len(t.Assays))) {
		return errAnswer
	}
	return err
}

// askAll is ask for a query in all shares.
func (c *Cluster) askAll(ctx context.Context, q *query.Query, t task, read func(in *codec, place int)) error {
	shares, err := c.shares(nil)
	if q != nil {
		t.Patterns, t.Mode = q.Source()
	}
	if err == nil {
		err = c.ask(ctx, shares, t, nil, read)
	}
	return err
}

func unlessEnough(err error) error {
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// byPattern answers a question that has a record for each pattern, which add reads into the sum of the shares.
func byPattern[T any](ctx context.Context, c *Cluster, q *query.Query, question string, add func(in *codec, sum *T)) ([]T, error) {
	patterns, _ := q.Source()
	sums := make([]T, len(patterns))
	return sums, c.askAll(ctx, q, task{Question: question}, func(in *codec, place int) { add(in, at(in, sums, place)) })
}

// at returns the item that a record is about.
func at[T any](in *codec, items []T, place int) *T {
	if place >= len(items) {
		in.err = errAnswer
		return new(T)
	}
	return &items[place]
}

// CountMatches implements [request.Searcher].
func (c *Cluster) CountMatches(ctx context.Context, q *query.Query) ([]int64, error) {
	return byPattern(ctx, c, q, askCounts, func(in *codec, sum *int64) {
		var count int64
		in.count(&count)
		*sum += count
	})
}

// TallyMatches implements [request.Searcher].
func (c *Cluster) TallyMatches(ctx context.Context, q *query.Query) ([][]query.DocumentHits, error) {
	var more []query.DocumentHits
	return byPattern(ctx, c, q, askTallies, func(in *codec, tally *[]query.DocumentHits) {
		list(in, &more, in.documentHits)
		*tally = append(*tally, more...)
	})
}

// CountByMatch implements [request.Searcher].
func (c *Cluster) CountByMatch(ctx context.Context, q *query.Query) ([][]query.Variant, error) {
	sums, err := byPattern(ctx, c, q, askVariants, func(in *codec, hits *map[query.Variant]int64) {
		var more []query.Variant
		if list(in, &more, in.variant); *hits == nil {
			*hits = map[query.Variant]int64{}
		}
		for _, v := range more {
			(*hits)[query.Variant{Text: v.Text, Distance: v.Distance}] += v.Hits
		}
	})
	variants := make([][]query.Variant, len(sums))
	for i, sum := range sums {
		for v, hits := range sum {
			variants[i] = append(variants[i], query.Variant{Text: v.Text, Distance: v.Distance, Hits: hits})
		}
		slices.SortFunc(variants[i], query.Variant.Compare)
	}
	return variants, err
}

// heldBytes bounds the matches that wait for their turn.
const heldBytes = 128 << 20

// errLimited ends a round in which every pattern has reached its limit.
var errLimited = errors.New("every pattern has its matches")

// Matches implements [request.Searcher]. Matches are wanted by pattern, and come by share. So those of all
// patterns but the first are held until the last share is done. If they are too many, the later half of the
// patterns is put off to another round.
func (c *Cluster) Matches(ctx context.Context, q *query.Query, options query.MatchOptions, yield func([]query.Match) bool) error {
	const batch, matchBytes = 4096, 96
	patterns, mode := q.Source()
	limit := cmp.Or(options.First, options.Limit)
	for first, width := 0, len(patterns); first < len(patterns); first += width {
		width = min(2*width, len(patterns)-first)
		asked, size := width, 0
		held, given := make([][]query.Match, width), make([]int64, width)
		pass := func(i int) error {
			if len(held[i]) > 0 && !yield(held[i]) {
				return errEnough
			}
			held[i] = held[i][:0]
			return nil
		}
		err := c.askAll(ctx, nil, task{Question: askMatches, Patterns: patterns[first:][:asked], Mode: mode, Match: options}, func(in *codec, _ int) {
			var m query.Match
			in.match(&m, asked)
			i := m.Pattern
			if m.Pattern += first; in.err != nil || i >= width || limit > 0 && given[i] == limit {
				return
			}
			if held[i], given[i] = append(held[i], m), given[i]+1; i > 0 {
				size += matchBytes + len(m.Text)
			} else if len(held[0]) == batch {
				in.err = pass(0)
			}
			for ; size > heldBytes && width > 1; width /= 2 {
				for _, dropped := range held[width/2 : width] {
					for _, m := range dropped {
						size -= matchBytes + len(m.Text)
					}
				}
				clear(held[width/2:])
			}
			if limit > 0 && given[i] == limit && slices.Min(given[:width]) == limit {
				in.err = cmp.Or(in.err, errLimited)
			}
		})
		if errors.Is(err, errLimited) {
			err = nil
		}
		for i := 0; i < width && err == nil; i++ {
			err = pass(i)
		}
		if err != nil {
			return unlessEnough(err)
		}
	}
	return nil
}

// CountLines implements [request.Searcher].
func (c *Cluster) CountLines(ctx context.Context, q *query.Query, options query.LineOptions) iter.Seq2[query.DocumentHits, error] {
	return records(ctx, c, q, task{Question: askLineCounts, Line: options}, (*codec).documentHits)
}

// CopyLines implements [request.Workers].
func (c *Cluster) CopyLines(ctx context.Context, q *query.Query, options query.LineOptions, parts request.LineParts) iter.Seq2[request.LineCopy, error] {
	return records(ctx, c, q, task{Question: askLines, Line: options, LineParts: parts}, (*codec).line)
}

func records[T any](ctx context.Context, c *Cluster, q *query.Query, t task, read func(*codec, *T)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var item T
		err := c.askAll(ctx, q, t, func(in *codec, _ int) {
			if read(in, &item); in.err == nil && !yield(item, nil) {
				in.err = errEnough
			}
		})
		if unlessEnough(err) != nil {
			yield(*new(T), err)
		}
	}
}

func (c *Cluster) sharesOfSamples(ctx context.Context) ([]share, []query.Sample, error) {
	samples, err := c.Index.Samples(ctx)
	if err != nil {
		return nil, nil, err
	}
	shares, err := c.shares(samples)
	return shares, samples, err
}

// Align implements [request.Searcher].
func (c *Cluster) Align(ctx context.Context, queries [][]byte, options query.AlignOptions, yield func(sample int, hits []query.GeneHit) error) error {
	shares, samples, err := c.sharesOfSamples(ctx)
	if err != nil {
		return err
	}
	var hits []query.GeneHit
	return c.ask(ctx, shares, task{Question: askGenes, Patterns: queries, Align: options}, options.Progress, func(in *codec, _ int) {
		if list(in, &hits, func(h *query.GeneHit) { in.geneHit(h, len(queries)) }); in.err == nil && len(hits) > 0 {
			in.err = yield(query.SampleOf(samples, hits[0].Pieces[0].Document), hits)
		}
	})
}

// PCR implements [request.Searcher]. It holds the outcomes and the templates of a few assays at a time.
func (c *Cluster) PCR(ctx context.Context, assays []query.Assay, options query.PCROptions, yield func(assay int, outcomes []query.Outcome) error) error {
	const mostOutcomes, mostAssays = 1 << 21, 2048
	shares, samples, err := c.sharesOfSamples(ctx)
	if err != nil {
		return err
	}
	first := 0
	for some := range slices.Chunk(assays, min(max(mostOutcomes/len(samples), 1), mostAssays)) {
		outcomes, progress := make([][]query.Outcome, len(some)), func(done float64) {
			if options.Progress != nil {
				options.Progress(done * float64(len(some)) / float64(len(assays)))
			}
		}
		if options.Templates, err = c.templates(ctx, shares, some, options); err == nil {
			var more []query.Outcome
			err = c.ask(ctx, shares, task{Question: askOutcomes, Assays: some, PCR: options}, progress, func(in *codec, place int) {
				list(in, &more, func(o *query.Outcome) {
					in.outcome(o)
					o.Sample, o.Text = query.SampleOf(samples, o.Sample), unique.Make(o.Text).Value()
				})
				all := at(in, outcomes, place)
				*all = append(*all, more...)
			})
		}
		if bad, ok := errors.AsType[*query.PatternError](err); ok {
			bad.Pattern += first
		}
		for i := 0; i < len(some) && err == nil; i++ {
			err = yield(first+i, outcomes[i])
		}
		if first += len(some); err != nil {
			return err
		}
	}
	return nil
}

// templates returns those of the whole index. Most assays are exact in the first share, and need no other.
func (c *Cluster) templates(ctx context.Context, shares []share, assays []query.Assay, options query.PCROptions) ([]*query.Template, error) {
	if options.Templates = nil; len(shares) < 2 {
		return nil, nil
	}
	best := make([]*query.Template, len(assays))
	for _, some := range [][]share{shares[:1], shares[1:]} {
		t := task{Question: askTemplates, PCR: options}
		var open []int
		for i, known := range best {
			if known == nil || known.Result != query.Exact {
				open, t.Assays = append(open, i), append(t.Assays, assays[i])
			}
		}
		if open == nil {
			break
		}
		err := c.ask(ctx, some, t, nil, func(in *codec, place int) {
			var found *query.Template
			in.template(&found)
			if i := *at(in, open, place); found != nil && (best[i] == nil || found.Result < best[i].Result) {
				best[i] = found
			}
		})
		if bad, ok := errors.AsType[*query.PatternError](err); ok {
			bad.Pattern = open[bad.Pattern]
		}
		if err != nil {
			return nil, err
		}
	}
	return best, nil
}
