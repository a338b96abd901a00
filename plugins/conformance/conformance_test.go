package conformance_test

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/plugins/conformance"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func TestBuiltins(t *testing.T) {
	served := registry.Builtin()
	// Those that work on outside files and programs have no defaults.
	served.Builders = slices.DeleteFunc(served.Builders, func(entry registry.Entry[builder.Builder]) bool {
		return entry.Name == "import" || entry.Name == "command"
	})
	conformance.Test(t, served)
}

type buildFunc func(context.Context, builder.Documents) (*builder.Grammar, error)

func (f buildFunc) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	return f(ctx, docs)
}

// builderThen spoils a right grammar.
func builderThen(spoil func(context.Context, *builder.Grammar)) []conformance.Case {
	return conformance.Builder(buildFunc(func(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
		g, err := builder.ChunkedRePair{}.Build(ctx, docs)
		if err == nil {
			spoil(ctx, g)
		}
		return g, err
	}))
}

type preprocessorThen func(*builder.Grammar, *preprocess.Grammar)

func (spoil preprocessorThen) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*preprocess.Grammar, error) {
	normal, err := preprocess.Normalize{}.Preprocess(ctx, g, lengths)
	if err == nil {
		spoil(g, normal)
	}
	return normal, err
}

type sorterThen func(*preprocess.Grammar, *order.Order)

func (spoil sorterThen) Sort(ctx context.Context, g *preprocess.Grammar) (*order.Order, error) {
	o, err := order.ByGrammar{}.Sort(ctx, g)
	if err == nil {
		spoil(g, o)
	}
	return o, err
}

// A wrongGrid spoils the points that it stores, or its error for damage.
type wrongGrid struct {
	structures.Scan
	spoil func(*structures.Points)
}

func (g wrongGrid) Build(ctx context.Context, p *structures.Points) ([]byte, error) {
	p = &structures.Points{Rows: p.Rows, RowOf: slices.Clone(p.RowOf), Weights: slices.Clone(p.Weights)}
	g.spoil(p)
	return g.Scan.Build(ctx, p)
}

func (g wrongGrid) Open(ctx context.Context, section []byte) (structures.Reporter, error) {
	reporter, err := g.Scan.Open(ctx, section)
	if err != nil {
		return nil, errors.New("a plain error")
	}
	return reporter, nil
}

func TestSuitesFailWrongImplementations(t *testing.T) {
	for _, c := range []struct {
		cases      []conformance.Case
		name, want string
	}{
		{builderThen(func(_ context.Context, g *builder.Grammar) { _ = g.Start[0] }), "empty and tiny documents", "panic"},
		{builderThen(func(_ context.Context, g *builder.Grammar) { slices.Reverse(g.Start) }), "short strings", "document"},
		{builderThen(func(_ context.Context, g *builder.Grammar) {
			for i, symbol := range g.RHS {
				if symbol < builder.Terminals {
					g.RHS[i] &= 127
				}
			}
		}), "every byte value", "document"},
		{builderThen(func(ctx context.Context, g *builder.Grammar) { g.Add(uint32(stages.EnvOf(ctx).Threads)) }), "same output on any number of threads", "two outputs"},
		{conformance.Builder(buildFunc(func(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
			g, _ := builder.ChunkedRePair{}.Build(ctx, docs)
			return g, nil
		})), "failing input", "a read failed"},
		{conformance.Builder(buildFunc(func(_ context.Context, docs builder.Documents) (*builder.Grammar, error) {
			_, err := io.Copy(io.Discard, docs)
			return nil, err
		})), "cancellation", "after its context was cancelled"},
		{conformance.Preprocessor(preprocessorThen(func(_ *builder.Grammar, g *preprocess.Grammar) { slices.Reverse(g.Roots) })), "repetitive collections", "document"},
		{conformance.Preprocessor(preprocessorThen(func(g *builder.Grammar, _ *preprocess.Grammar) { clear(g.Start) })), "short strings", "changed its input"},
		{conformance.Sorter(sorterThen(func(_ *preprocess.Grammar, o *order.Order) { slices.Sort(o.Rows) })), "short strings", "row"},
		{conformance.Sorter(sorterThen(func(g *preprocess.Grammar, _ *order.Order) { clear(g.RHS) })), "short strings", "changed its input"},
		{conformance.Grid(wrongGrid{spoil: func(p *structures.Points) {
			for i := range p.RowOf {
				p.RowOf[i] &= 0xffff
			}
		}}), "full and empty rows", "column"},
		{conformance.Grid(wrongGrid{spoil: func(*structures.Points) {}}), "truncated sections", "ErrCorrupt"},
	} {
		i := slices.IndexFunc(c.cases, func(test conformance.Case) bool { return test.Name == c.name })
		if err := c.cases[i].Run(t.Context()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.name, err, c.want)
		}
	}
}
