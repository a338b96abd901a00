package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"unique"

	"github.com/gidx-pipe/gidx/internal/match/align"
	"github.com/gidx-pipe/gidx/internal/match/pcr"
	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// An Assay is the oligonucleotides of a PCR, each from its 5' end. They may have IUPAC codes and
// the notations of suppliers. Several of one kind are alternatives. Probes may be empty.
type Assay struct{ Forward, Reverse, Probes [][]byte }

// The results of [Index.PCR].
type (
	// An Outcome is the Result of an assay in a Sample. It has the Changes, the number of
	// Products, and the Document, Start, End, Reverse and perhaps the Text of the best.
	Outcome = pcr.Outcome
	// A Result is one of those below. Its String is its name in a row.
	Result = pcr.Result
	// A Template is a product with the text around it.
	Template = pcr.Reference
)

// The results of an assay, from the best to the worst.
const (
	Exact      = pcr.Exact
	Changed    = pcr.Changed
	ChangedEnd = pcr.ChangedEnd
	NoData     = pcr.NoData
	Absent     = pcr.Absent
)

// PCROptions say what counts as a product.
type PCROptions struct {
	// Mismatches is the most of each site, and MaxLength that of a product with its primers. The
	// command's defaults are 3 and 4000.
	Mismatches int
	MaxLength  int64
	// Text fills in that of each product.
	Text bool
	// Templates, if it is not nil, has for each assay the product by which missing sites are
	// placed, or nil. By default that is the first of the best in the samples that are searched.
	Templates []*Template
	// Progress is as in [AlignOptions].
	Progress func(share float64) `json:"-"`
}

// These bound what is held at a time.
const (
	maxOutcomes = 1 << 20
	maxSites    = 1 << 25 // of one assay
)

// PCR passes yield, for each assay in turn, its outcome in every sample that has nucleotides, in
// order. Yield must not keep the slice, and an error from it ends the search. If an oligonucleotide
// is at fault, the error is a *[PatternError] with the place of its assay.
func (x *Index) PCR(ctx context.Context, assays []Assay, options PCROptions, yield func(assay int, outcomes []Outcome) error) error {
	return x.eachReaction(ctx, assays, options, func(b *reactionBatch) error {
		if err := b.explain(); err != nil {
			return err
		}
		for i, r := range b.reactions {
			if err := cmp.Or(b.complete(r.outcomes), ctx.Err()); err != nil {
				return err
			}
			if err := yield(b.first+i, r.outcomes); err != nil {
				return err
			}
		}
		return nil
	})
}

// Templates returns those that [Index.PCR] would use. They let the parts of an index be searched
// apart, with the outcomes of the whole: take for each assay the first with the best Result.
func (x *Index) Templates(ctx context.Context, assays []Assay, options PCROptions) (templates []*Template, _ error) {
	err := x.eachReaction(ctx, assays, options, func(b *reactionBatch) error {
		for _, r := range b.reactions {
			templates = append(templates, r.template)
		}
		return nil
	})
	return templates, err
}

// A reaction is an assay in all samples.
type reaction struct {
	oligos   [][]byte
	roles    []pcr.Role
	template *Template
	outcomes []Outcome
}

// A reactionBatch is some assays whose sites are searched for together.
type reactionBatch struct {
	*Index
	PCROptions
	ctx       context.Context
	all       []Sample
	samples   []int    // the places of those that are searched
	placeOf   []uint32 // by document: that of its sample in samples
	first     int
	reactions []reaction
}

// eachReaction calls do for batches of assays whose sites have been paired.
func (x *Index) eachReaction(ctx context.Context, assays []Assay, options PCROptions, do func(*reactionBatch) error) error {
	reactions := make([]reaction, len(assays))
	for i, a := range assays {
		if err := reactions[i].read(a, options.Mismatches); err != nil {
			return &PatternError{i, err}
		}
	}
	return x.withNucleotides(ctx, func(x *Index, all []Sample) error {
		b := &reactionBatch{Index: x, PCROptions: options, ctx: ctx, all: all}
		for number := range documentsIn(x.searched) {
			if last := len(b.samples) - 1; last < 0 || number >= all[b.samples[last]].First+all[b.samples[last]].Documents {
				b.samples = append(b.samples, SampleOf(all, number))
			}
		}
		for b.reactions = range slices.Chunk(reactions, max(maxOutcomes/len(b.samples), 1)) {
			if err := b.pair(1 / float64(len(assays))); err != nil {
				return err
			}
			if err := do(b); err != nil {
				return err
			}
			b.first += len(b.reactions)
			clear(b.reactions)
		}
		return nil
	})
}

func (r *reaction) read(a Assay, mismatches int) error {
	if len(a.Forward) == 0 || len(a.Reverse) == 0 {
		return errors.New("an assay needs a forward and a reverse primer")
	}
	for role, list := range [...][][]byte{a.Forward, a.Reverse, a.Probes} {
		for _, text := range list {
			oligo, err := dna.Oligo(text, false)
			if err == nil && len(oligo) <= 2*mismatches {
				err = fmt.Errorf("it has %d bases, and with %d mismatches would bind nearly anywhere", len(oligo), mismatches)
			}
			if err != nil {
				return fmt.Errorf("%.60q: %w", text, err)
			}
			r.oligos, r.roles = append(r.oligos, oligo), append(r.roles, pcr.Role(role))
		}
	}
	return nil
}

// pair finds the sites of one assay after another, and gives each its outcomes.
func (b *reactionBatch) pair(share float64) error {
	var oligos [][]byte
	var owners []int
	var roles []pcr.Role
	for i, r := range b.reactions {
		oligos, roles, owners = append(oligos, r.oligos...), append(roles, r.roles...), append(owners, slices.Repeat([]int{i}, len(r.oligos))...)
	}
	q, err := Compile(oligos, Mode{BothStrands: true, Degenerate: true, Mismatches: b.Mismatches})
	if bad, ok := errors.AsType[*PatternError](err); ok {
		return &PatternError{b.first + owners[bad.Pattern], bad.Err}
	} else if err != nil {
		return err
	}
	var sites []pcr.Site
	var failure error
	done, pattern, bindings := 0, -1, map[string]*pcr.Binding{}
	finishUpTo := func(assay int) {
		for ; done < assay && failure == nil; done++ {
			if failure, sites = b.finish(done, sites), sites[:0]; b.Progress != nil {
				b.Progress(share)
			}
		}
	}
	err = b.matches(b.ctx, q.search, MatchOptions{Text: true, Unsorted: true}, func(matches []Match) bool {
		if pattern != matches[0].Pattern {
			pattern = matches[0].Pattern
			clear(bindings)
			finishUpTo(owners[pattern])
		}
		var binding *pcr.Binding
		for i, m := range matches {
			if known := i > 0 && m.Text == matches[i-1].Text; !known {
				if binding, known = bindings[m.Text]; !known {
					binding = pcr.NewBinding(roles[pattern], oligos[pattern], m.Text)
					bindings[m.Text] = binding
				}
			}
			if binding != nil {
				sites = append(sites, pcr.Site{Binding: binding, Start: m.Start, Document: int32(m.Document), Reverse: m.Reverse})
			}
		}
		if len(sites) > maxSites {
			failure = &PatternError{b.first + done, fmt.Errorf("it has over %d sites; allow fewer mismatches, or choose fewer samples", maxSites)}
		}
		return failure == nil
	})
	if err == nil {
		finishUpTo(len(b.reactions))
	}
	return cmp.Or(failure, err)
}

// finish pairs the sites of an assay. Where there is no product, it looks beside them.
func (b *reactionBatch) finish(assay int, sites []pcr.Site) error {
	r := &b.reactions[assay]
	bySample, best := b.bySample(sites), pcr.Product{}
	pairer := pcr.Pairer{MaxLength: b.MaxLength, HasProbe: slices.Contains(r.roles, pcr.Probe)}
	r.outcomes = make([]Outcome, len(b.samples))
	least := Absent
	for i, sample := range b.samples {
		r.outcomes[i].Result = Absent
		if product, count := pairer.Pair(bySample(i)); count > 0 {
			if r.outcomes[i] = product.Outcome(count); r.outcomes[i].Result < least {
				best, least = product, r.outcomes[i].Result
			}
		}
		r.outcomes[i].Sample = sample
	}
	checker := b.newChecker()
	if b.PCROptions.Templates != nil {
		r.template = b.PCROptions.Templates[b.first+assay]
	} else if least != Absent {
		text, err := checker.Open(int(best[pcr.Forward].Document))
		if err != nil {
			return err
		}
		r.template, checker.Err = pcr.NewReference(&best, text)
	}
	for i := range r.outcomes {
		if o := &r.outcomes[i]; o.Result == Absent {
			markUnread(o)(checker.BesideSites(bySample(i), r.template, b.MaxLength))
		}
	}
	return checker.Err
}

// bySample sorts sites by the samples that are searched, and returns the way to those of each.
func (b *reactionBatch) bySample(sites []pcr.Site) func(int) []pcr.Site {
	if b.placeOf == nil {
		b.placeOf = make([]uint32, b.documents)
		for i, sample := range b.samples {
			for number := range b.all[sample].Documents {
				b.placeOf[b.all[sample].First+number] = uint32(i)
			}
		}
	}
	order, sorted := buckets.New(len(b.samples)), make([]pcr.Site, len(sites))
	for _, s := range sites {
		order.Count(b.placeOf[s.Document])
	}
	order.Sum()
	for _, s := range sites {
		sorted[order.Place(b.placeOf[s.Document])] = s
	}
	starts := order.Starts()
	return func(i int) []pcr.Site { return sorted[starts[i]:starts[i+1]] }
}

func markUnread(o *Outcome) func(role pcr.Role, unread bool) {
	return func(role pcr.Role, unread bool) {
		if unread {
			o.Result, o.Changes = NoData, role.String()+":unread"
		}
	}
}

func (b *reactionBatch) newChecker() *pcr.Checker {
	return &pcr.Checker{Open: func(number int) (align.Text, error) { return b.textOf(b.ctx, number) }}
}

// complete reads the products' texts, and gives their places as the index has them.
func (b *reactionBatch) complete(outcomes []Outcome) error {
	var text []byte
	for i := range outcomes {
		o := &outcomes[i]
		if o.Products == 0 {
			continue
		}
		if b.Text {
			text = slices.Grow(text[:0], int(o.End-o.Start))[:o.End-o.Start]
			if _, err := b.extractIndexed(b.ctx, text, o.Document, o.Start); err != nil {
				return err
			}
			o.Text = unique.Make(textOf(text, o.Reverse, false)).Value()
		}
		if err := b.unfold(b.ctx, o.Document, &o.Start, &o.End); err != nil {
			return err
		}
	}
	return nil
}
