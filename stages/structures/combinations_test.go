package structures_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// eachStage runs test on every implementation of a set, with default options.
func eachStage[T any](t *testing.T, set registry.Set[T], test func(*testing.T, T)) {
	if len(set) == 0 {
		t.Fatal("a stage has no implementation")
	}
	for _, name := range set.Names() {
		t.Run(name, func(t *testing.T) { test(t, must(set.New(name, nil))) })
	}
}

func TestEveryCombinationOfBuiltInStagesAgreesWithTheOracle(t *testing.T) {
	t.Parallel()
	r := registry.Builtin()
	// Builders that read a file or run a program cannot do without options.
	r.Builders = slices.DeleteFunc(r.Builders, func(e registry.Entry[builder.Builder]) bool {
		_, err := r.Builders.New(e.Name, nil)
		return err != nil
	})
	collections := [][][]byte{nil, {nil, []byte("a"), nil}, {[]byte("alabaralalabarda")}}
	for seed := range uint64(4) {
		collections = append(collections, oracle.Collection(seed, 120))
	}
	for i, docs := range collections {
		patterns, lengths := oracle.Patterns(uint64(i), docs, 10), samples.Trivial(docs...).Lengths
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			eachStage(t, r.Builders, func(t *testing.T, b builder.Builder) {
				raw := must(b.Build(t.Context(), builder.FromBytes(docs...)))
				eachStage(t, r.Preprocessors, func(t *testing.T, p preprocess.Preprocessor) {
					g := must(p.Preprocess(t.Context(), raw, lengths))
					eachStage(t, r.Sorters, func(t *testing.T, s order.Sorter) {
						checkEveryLayoutAndGrid(t, r, g, must(s.Sort(t.Context(), g)), docs, patterns)
					})
				})
			})
		})
	}
}

func checkEveryLayoutAndGrid(t *testing.T, r *registry.Registry, g *preprocess.Grammar, o *order.Order, docs, patterns [][]byte) {
	eachStage(t, r.Layouts, func(t *testing.T, layout structures.Layout) {
		s := store(t.Context(), g, o, layout, structures.Scan{})
		checkText(t, must(layout.Open(func(name string) ([]byte, error) { return s.sections[name], nil })), docs)
		if _, is := layout.(structures.GrammarOnly); is {
			return // package query searches it by its rules
		}
		eachStage(t, r.Grids, func(t *testing.T, grid structures.Grid) {
			s.grid, s.sections["grid"] = grid, must(grid.Build(t.Context(), structures.PointsOf(g, o)))
			_, searcher := s.mustOpen(t)
			checkSearch(t, searcher, docs, patterns)
		})
	})
}
