package conformance

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

var errChanged = errors.New("it changed its input")

// grammars gives valid grammars of every shape. Their texts are short, since a
// stage is free to expand them.
func grammars() (families []family[samples.Sample]) {
	for _, text := range texts() {
		families = append(families, family[samples.Sample]{text.name, func() (all []samples.Sample) {
			for seed, docs := range text.inputs() {
				all = append(all, samples.Trivial(docs...), samples.Random(uint64(seed), docs...))
			}
			return all
		}})
	}
	return append(families,
		family[samples.Sample]{"tall grammars", func() []samples.Sample {
			return []samples.Sample{samples.LeftChain(700), samples.RightChain(700), samples.LeftChain(300).Whole(), samples.Fibonacci(22)}
		}},
		family[samples.Sample]{"equal strings parsed differently", func() []samples.Sample {
			return []samples.Sample{samples.Misaligned(2), samples.Misaligned(12), samples.ThueMorse(12)}
		}},
	)
}

func describeSample(s samples.Sample) string {
	return fmt.Sprintf("a grammar of %d rules for %s", len(s.Grammar.Ends), describeDocuments(s.Documents()))
}

func typicalSample() samples.Sample { return samples.Random(6, oracle.Collection(6, 3000)...) }

// Preprocessor returns the cases for a preprocessor.
func Preprocessor(p preprocess.Preprocessor) []Case {
	typical := func(ctx context.Context, _ bool) (*preprocess.Grammar, error) {
		s := typicalSample()
		return p.Preprocess(ctx, s.Grammar, s.Lengths)
	}
	return append(each(grammars(), describeSample, func(ctx context.Context, s samples.Sample) error {
		given := samples.Sample{
			Grammar: &builder.Grammar{RHS: slices.Clone(s.Grammar.RHS), Ends: slices.Clone(s.Grammar.Ends), Start: slices.Clone(s.Grammar.Start)},
			Lengths: slices.Clone(s.Lengths),
		}
		normal, err := p.Preprocess(ctx, given.Grammar, given.Lengths)
		if err != nil {
			return err
		}
		if !reflect.DeepEqual(given, s) {
			return errChanged
		}
		return check.Normal(ctx, normal, check.TextOf(s.Documents()...))
	}), repeatable(typical), cancelledAtOnce(typical))
}

// Sorter returns the cases for a sorter.
func Sorter(sorter order.Sorter) []Case {
	sort := func(ctx context.Context, s samples.Sample) (*order.Order, error) {
		g, err := preprocess.Normalize{}.Preprocess(ctx, s.Grammar, s.Lengths)
		if err != nil {
			return nil, err
		}
		given := &preprocess.Grammar{Alphabet: slices.Clone(g.Alphabet), RHS: slices.Clone(g.RHS), Ends: slices.Clone(g.Ends), Roots: slices.Clone(g.Roots)}
		o, err := sorter.Sort(ctx, given)
		if err != nil {
			return nil, err
		}
		if !reflect.DeepEqual(given, g) {
			return nil, errChanged
		}
		return o, check.Order(ctx, g, o)
	}
	// A grammar has one order, so being right implies being repeatable.
	return append(each(grammars(), describeSample, func(ctx context.Context, s samples.Sample) error {
		_, err := sort(ctx, s)
		return err
	}), newCase("cancellation", func(ctx context.Context) error {
		s := typicalSample()
		g, err := preprocess.Normalize{}.Preprocess(ctx, s.Grammar, s.Lengths)
		if err != nil {
			return err
		}
		return cancelledAtOnce(func(ctx context.Context, _ bool) (*order.Order, error) { return sorter.Sort(ctx, g) }).Run(ctx)
	}))
}

// cancelledAtOnce returns the case that run copes with a context that is done.
func cancelledAtOnce[T any](run func(context.Context, bool) (T, error)) Case {
	return cancellable(func(ctx context.Context, cancel func()) error {
		cancel()
		_, err := run(ctx, false)
		return err
	})
}
