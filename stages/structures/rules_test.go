package structures_test

// This file checks the Rules and the Climber of any layout. Symbols may have any
// numbers, so the checker first pairs them with those of the plain grammar.

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func TestRulesAndClimbersAgreeWithThePlainGrammar(t *testing.T) {
	t.Parallel()
	all := []samples.Sample{
		samples.Trivial(), samples.Trivial(nil, []byte("a"), nil, []byte("a")), samples.Fibonacci(20),
		samples.ThueMorse(7), samples.Misaligned(6), samples.LeftChain(120), samples.RightChain(120),
	}
	for seed := range uint64(8) {
		docs := collection(seed, 30<<(seed/2*2), 200)
		all = append(all, compressed(t, docs...), samples.Random(seed, docs...))
	}
	layouts := []structures.Layout{structures.Compact{NoTries: true, Epsilon: 1, PhraseSample: 3}, outsideLayout{structures.Fast{}}}
	for _, name := range registry.Builtin().Layouts.Names() {
		layouts = append(layouts, must(registry.Builtin().Layouts.New(name, nil)))
	}
	for i, sample := range all {
		g, o := sortSample(t.Context(), sample)
		for _, layout := range layouts {
			t.Run(fmt.Sprintf("%d %T", i, layout), func(t *testing.T) {
				checkRules(t, store(t.Context(), g, o, layout, structures.Scan{}), g)
			})
		}
	}
}

// An outsideLayout has readers without any optional method.
type outsideLayout struct{ structures.Layout }

func (l outsideLayout) Open(section func(name string) ([]byte, error)) (structures.Reader, error) {
	reader, err := l.Layout.Open(section)
	return struct{ structures.Reader }{reader}, err
}

func checkRules(t *testing.T, s stored, g *preprocess.Grammar) {
	reader := must(s.layout.Open(func(name string) ([]byte, error) { return s.sections[name], nil }))
	rules := must(structures.RulesOf(t.Context(), reader))
	symbolOf := pairSymbols(t, rules, g)
	checkChildrenFirst(t, rules)
	checkExpansions(t, rules, g, symbolOf)
	climber := must(rules.NewClimber())
	checkParents(t, climber, g, symbolOf)
	checkClimbs(t, climber, g, symbolOf)
	if _, is := s.layout.(structures.GrammarOnly); !is {
		checkPlaces(t, s, reader, climber, samples.Documents(g))
	}
}

// pairSymbols returns the layout's number for each symbol of g. It fails unless
// the two grammars are the same but for those numbers.
func pairSymbols(t *testing.T, rules structures.Rules, g *preprocess.Grammar) []uint32 {
	symbolOf := slices.Repeat([]uint32{preprocess.Empty}, len(g.Ends))
	pair := func(plain, stored uint32) {
		if symbolOf[plain] != preprocess.Empty && symbolOf[plain] != stored {
			t.Fatalf("symbol %d is stored as both %d and %d", plain, symbolOf[plain], stored)
		}
		symbolOf[plain] = stored
	}
	for document, root := range g.Roots {
		if root != preprocess.Empty {
			pair(root, rules.Root(document))
		} else if rules.Root(document) != preprocess.Empty {
			t.Fatalf("the empty document %d has a root", document)
		}
	}
	for symbol := len(g.Ends) - 1; symbol >= 0; symbol-- {
		want, got := g.Rule(uint32(symbol)), rules.Rule([]uint32{7}, symbolOf[symbol])
		if got[0] != 7 || len(got) != 1+len(want) {
			t.Fatalf("the rule of symbol %d, after a 7, is %v; want the like of %v", symbol, got, want)
		}
		for i, child := range want {
			pair(child, got[1+i])
		}
	}
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(symbolOf)))); distinct != len(g.Ends) || rules.Symbols() != distinct {
		t.Fatalf("%d symbols, of which %d are reached; want %d", rules.Symbols(), distinct, len(g.Ends))
	}
	return symbolOf
}

func checkChildrenFirst(t *testing.T, rules structures.Rules) {
	listed := map[uint32]bool{}
	symbols := must(rules.ChildrenFirst(t.Context()))
	for _, symbol := range symbols {
		for _, child := range rules.Rule(nil, symbol) {
			if !listed[child] {
				t.Fatalf("symbol %d is listed before its child %d", symbol, child)
			}
		}
		listed[symbol] = true
	}
	if len(symbols) != rules.Symbols() || len(listed) != len(symbols) {
		t.Fatalf("%d symbols are listed, %d of them distinct; want %d", len(symbols), len(listed), rules.Symbols())
	}
}

func checkExpansions(t *testing.T, rules structures.Rules, g *preprocess.Grammar, symbolOf []uint32) {
	rng := rand.New(rand.NewPCG(1, 2))
	for plain, symbol := range symbolOf {
		text := samples.Expand(g, uint32(plain))
		if got := rules.Length(symbol); got != int64(len(text)) {
			t.Fatalf("symbol %d has length %d, want %d", plain, got, len(text))
		}
		from := rng.IntN(len(text) + 1)
		for _, span := range [][2]int{{0, len(text)}, {from, len(text)}, {from, min(len(text), from+rng.IntN(12))}} {
			got := make([]byte, span[1]-span[0])
			if err := rules.Expand(got, symbol, int64(span[0])); err != nil || !bytes.Equal(got, text[span[0]:span[1]]) {
				t.Fatalf("bytes %v of %.80q are %.80q, %v", span, text, got, err)
			}
		}
	}
}

func checkParents(t *testing.T, climber structures.Climber, g *preprocess.Grammar, symbolOf []uint32) {
	lengths, occurrences := g.Lengths(), g.Multiplicities()
	parents := make([][]structures.Place, len(symbolOf))
	for parent, symbol := range symbolOf {
		var offset int64
		for _, child := range g.Rule(uint32(parent)) {
			parents[child] = append(parents[child], structures.Place{Symbol: symbol, Offset: offset})
			offset += lengths[child]
		}
	}
	byPlace := func(a, b structures.Place) int {
		return cmp.Or(cmp.Compare(a.Symbol, b.Symbol), cmp.Compare(a.Offset, b.Offset))
	}
	for plain, symbol := range symbolOf {
		got, want := climber.Parents(make([]structures.Place, 1), symbol)[1:], parents[plain]
		slices.SortFunc(got, byPlace)
		slices.SortFunc(want, byPlace)
		if !slices.Equal(got, want) {
			t.Fatalf("symbol %d has the parents %v, want %v", plain, got, want)
		}
		if got := climber.Occurrences(symbol); got != occurrences[plain] {
			t.Fatalf("symbol %d occurs %d times, want %d", plain, got, occurrences[plain])
		}
	}
}

// checkClimbs climbs from random places, some of them repeated.
func checkClimbs(t *testing.T, climber structures.Climber, g *preprocess.Grammar, symbolOf []uint32) {
	lengths := g.Lengths()
	starts := make([][]oracle.Hit, len(symbolOf)) // of each symbol in the documents
	for document, root := range g.Roots {
		if root != preprocess.Empty {
			starts[root] = append(starts[root], oracle.Hit{Document: document})
		}
	}
	for parent := len(starts) - 1; parent >= 0; parent-- {
		for _, at := range starts[parent] {
			for _, child := range g.Rule(uint32(parent)) {
				starts[child] = append(starts[child], at)
				at.Offset += lengths[child]
			}
		}
	}
	rng := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{0, 1, 1, 1, 2, 5, 600} {
		var places []structures.Place
		var want []oracle.Hit
		for i := 0; i < n && len(symbolOf) > 0 && len(want) < 20_000; i++ {
			plain := rng.IntN(len(symbolOf))
			offset := rng.Int64N(lengths[plain])
			places = append(places, structures.Place{Symbol: symbolOf[plain], Offset: offset})
			for _, at := range starts[plain] {
				want = append(want, oracle.Hit{Document: at.Document, Offset: at.Offset + offset})
			}
		}
		checkClimb(t, climber, places, want)
	}
}

// checkClimb compares the hits and the tallies of places with want.
func checkClimb(t *testing.T, climber structures.Climber, places []structures.Place, want []oracle.Hit) {
	t.Helper()
	var got []oracle.Hit
	excess, calls := map[int]int64{}, 0
	err := errors.Join(
		climber.Locate(t.Context(), places, func([]structures.Hit) bool { calls++; return false }),
		climber.Tally(t.Context(), places, func(document int, hits int64) { excess[document] += hits }),
		climber.Locate(t.Context(), places, func(hits []structures.Hit) bool {
			for _, hit := range hits {
				got = append(got, oracle.Hit(hit))
			}
			return true
		}))
	slices.SortFunc(got, byPosition)
	slices.SortFunc(want, byPosition)
	if err != nil || !slices.Equal(got, want) || calls != min(len(want), 1) {
		t.Fatalf("%d places have %d hits, want %d; a refusing receiver is called %d times; %v", len(places), len(got), len(want), calls, err)
	}
	for _, hit := range want {
		excess[hit.Document]--
	}
	for document, n := range excess {
		if n != 0 {
			t.Fatalf("the tally of document %d is off by %d", document, n)
		}
	}
}

// checkPlaces climbs from the places of patterns' primary occurrences.
func checkPlaces(t *testing.T, s stored, reader structures.Reader, climber structures.Climber, docs [][]byte) {
	finder, grid := must(reader.NewFinder()), must(s.grid.Open(t.Context(), s.sections["grid"]))
	for _, pattern := range append(oracle.Patterns(1, docs, 4), []byte("a"), []byte("\xfe")) {
		primaries := &structures.Primaries{Pattern: pattern}
		if len(pattern) > 1 {
			primaries.Cuts = must(finder.Cuts(t.Context(), pattern, nil))
		}
		var rectangles []structures.Rectangle
		for _, cut := range primaries.Cuts {
			rectangles = append(rectangles, cut.Rectangle)
		}
		var found structures.Found
		if err := grid.Report(t.Context(), rectangles, &found); err != nil {
			t.Fatal(err)
		}
		primaries.Columns, primaries.Ends = found.Columns, found.Ends
		checkClimb(t, climber, climber.Places(nil, primaries), oracle.Locate(docs, pattern))
	}
}
