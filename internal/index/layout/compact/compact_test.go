package compact

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// A fixture is an index with the plainest of grids.
type fixture struct {
	*Finder
	g     *stages.NormalGrammar
	o     *stages.Order
	rowOf []int // of each column
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func build(t *testing.T, sample samples.Sample) fixture {
	g := must(preprocess.Normalize{}.Preprocess(t.Context(), sample.Grammar, sample.Lengths))
	o := must(order.ByGrammar{}.Sort(t.Context(), g))
	sections := map[string][]byte{}
	settings := Settings{Tries: true, Step: 8, Sample: 32, PhraseSample: 1}
	for _, section := range must(Encode(t.Context(), g, o, settings)) {
		sections[section.Name] = section.Data
	}
	x := must(Open(func(name string) ([]byte, error) { return sections[name], nil }))
	f, rows := fixture{Finder: must(x.NewFinder()).(*Finder), g: g, o: o}, make([]int, len(o.Rows))
	for row, symbol := range o.Rows {
		rows[symbol] = row
	}
	for _, position := range o.Columns {
		f.rowOf = append(f.rowOf, rows[g.RHS[position-1]])
	}
	return f
}

// places returns the primary occurrences of pattern, and the steps of its cuts.
func (f fixture) places(t *testing.T, pattern []byte) (places *stages.Primaries, steps int) {
	f.comparers[forwards].steps, f.comparers[backwards].steps = 0, 0
	p := &stages.Primaries{Pattern: pattern, Cuts: must(f.Cuts(t.Context(), pattern, nil))}
	for _, cut := range p.Cuts {
		for column := cut.ColumnStart; column < cut.ColumnEnd; column++ {
			if row := uint32(f.rowOf[column]); cut.RowStart <= row && row < cut.RowEnd {
				p.Columns = append(p.Columns, column)
			}
		}
		p.Ends = append(p.Ends, len(p.Columns))
	}
	if len(p.Columns) == 0 {
		t.Fatalf("%.40q has no primary occurrences", pattern)
	}
	return p, f.comparers[forwards].steps + f.comparers[backwards].steps
}

func (f fixture) locate(t *testing.T, pattern []byte) (hits []stages.Hit, err error) {
	places, _ := f.places(t, pattern)
	f.steps = 0
	err = f.Locate(t.Context(), places, func(batch []stages.Hit) bool {
		hits = append(hits, batch...)
		return true
	})
	slices.SortFunc(hits, func(a, b stages.Hit) int { return cmp.Compare(a.Offset, b.Offset) })
	return hits, err
}

func example() samples.Sample {
	g := new(stages.Grammar)
	a := g.Add('a', 'l')
	b := g.Add(a, 'a', 'b', 'a', 'r')
	g.Start = []uint32{b, a, b, 'd', 'a'}
	return samples.Sample{Grammar: g, Lengths: []int64{16}}
}

func list[T any](n int, get func(int) T) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprint(get(i))
	}
	return strings.Join(items, " ")
}

func bitsOf(v *bitvec.Vector) string {
	return strings.ReplaceAll(list(v.Len(), func(i int) int { return v.Rank1(i+1) - v.Rank1(i) }), " ", "")
}

// The values are those that docs/paper.md works out.
func TestAlabaralalabarda(t *testing.T) {
	f := build(t, example())
	left := &f.tries[forwards]
	for name, values := range map[string][2]string{
		"degrees": {list(f.shape.Len(), func(i int) int { return f.shape.Degree(f.shape.Node(i)) }), "1 5 5 2 0 0 0 0 0 0 0 0 0 0"},
		"Z":       {bitsOf(&f.defines), "11110000000000"},
		"X'":      {list(f.leaves.Len(), f.leaves.Access), "0 4 0 2 0 6 5 7 3 0"},
		"Y":       {bitsOf(&f.terminals), "10111010"},
		"π":       {list(f.definitions.Len(), f.definitions.Get), "0 2 1"},
		"L":       {list(f.starts.Len(), f.starts.Get), "0 1 2 3 4 5 6 8 14 15 16"},
		"labels":  {list(f.labels.Len(), f.labels.Get), "9 2 7 6 4 3 8 1 5"},
		"grid":    {fmt.Sprint(f.rowOf), "[3 5 5 7 2 0 7 0 0]"},
		"counts":  {list(9, f.counts.Get), "0 1 2 3 8 2 1 3 2"},
		"trie":    {list(left.symbols.Len(), func(i int) int { return left.members.Select1(left.symbols.Get(i)) }), "0 5 7"},
		"bar":     {fmt.Sprint(f.locate(t, []byte("bar"))), "[{0 3} {0 11}] <nil>"},
	} {
		if values[0] != values[1] {
			t.Errorf("%s is %s, want %s", name, values[0], values[1])
		}
	}
}

// expansionSteps reads 40 bytes from one end of the tallest rule.
func (f fixture) expansionSteps(t *testing.T, d direction, useTrie bool) int {
	tallest := f.g.Roots[len(f.g.Roots)-1]
	c, got := cursor{Index: f.Index}, make([]byte, 40)
	c.reset(d, useTrie)
	c.read(got, slices.Index(f.o.Rows, tallest))
	want := samples.Expand(f.g, f.g.Roots[100]) // each document extends the one before
	if d == backwards {
		slices.Reverse(want)
	}
	if !bytes.HasPrefix(want, got) {
		t.Fatalf("read %q, want the start of %q", got, want)
	}
	return c.steps
}

func TestWorkDoesNotGrowWithTheHeight(t *testing.T) {
	for d, chain := range map[direction]func(int) samples.Sample{forwards: samples.LeftChain, backwards: samples.RightChain} {
		var expansions, cuts []int
		for _, height := range []int{1000, 100_000} {
			f := build(t, chain(height))
			if without := f.expansionSteps(t, d, false); f.g.Height() != height || without < height {
				t.Fatalf("height %d takes %d steps without the trie, so the test shows nothing", f.g.Height(), without)
			}
			expansions = append(expansions, f.expansionSteps(t, d, true))
			// One pattern lies at the bottom of the chain, and one at its top.
			text := samples.Expand(f.g, f.g.Roots[height-1])
			steps := 0
			for _, pattern := range [][]byte{text[:24], text[len(text)-24:]} {
				_, n := f.places(t, pattern)
				steps += n
				if hits := must(f.locate(t, pattern)); len(hits) == 0 || f.steps >= 2*len(hits) {
					t.Errorf("height %d: %d steps for %d occurrences", height, f.steps, len(hits))
				}
			}
			cuts = append(cuts, steps)
		}
		t.Logf("steps at both heights: %v to expand, %v to cut", expansions, cuts)
		if expansions[0] != expansions[1] || expansions[1] > 2*40 || cuts[1] > 2*cuts[0] {
			t.Errorf("steps grow: %v to expand, %v to cut", expansions, cuts)
		}
	}
}

func TestTallyDoesNotEnumerateHits(t *testing.T) {
	f := build(t, samples.Fibonacci(58))
	places, _ := f.places(t, []byte("aba"))
	var hits int64
	if err := f.Tally(t.Context(), places, func(_ int, n int64) { hits += n }); err != nil || hits < 1<<38 || f.steps > 2*len(f.g.RHS) {
		t.Errorf("%d steps for %d hits: %v", f.steps, hits, err)
	}
}

func TestLongPatternsTakeNearlyLinearWork(t *testing.T) {
	random := make([]byte, 1<<14)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	for name, text := range map[string][]byte{
		"run":       bytes.Repeat([]byte("n"), 1<<14),
		"periodic":  bytes.Repeat([]byte("acgtt"), 1<<12),
		"broken":    slices.Concat(bytes.Repeat([]byte("n"), 500), []byte("x"), bytes.Repeat([]byte("n"), 1<<14)),
		"fibonacci": samples.Fibonacci(21).Documents()[0],
		"random":    random,
	} {
		docs := [][]byte{text, text[:len(text)-1]}
		sample := samples.Trivial(docs...)
		sample.Grammar = must(builder.RePair{}.Build(t.Context(), builder.FromBytes(docs...)))
		// Expanding every match anew would take thousands of steps for each byte.
		if _, steps := build(t, sample).places(t, text[3:16003]); steps > 100*16000 {
			t.Errorf("%s: %d steps for 16,000 bytes", name, steps)
		}
	}
}

// Random damage seldom keeps X' a sequence, so this one is made with care: every
// way of labelling one leaf with a rule.
func TestRulesThatReachThemselvesEndEveryQuery(t *testing.T) {
	loops := 0
	for leaf := range 10 {
		for _, rule := range []uint32{1, 5, 7} {
			f := build(t, example())
			places, _ := f.places(t, []byte("al"))
			symbols := make([]uint32, f.leaves.Len())
			for i := range symbols {
				symbols[i] = uint32(f.leaves.Access(i))
			}
			symbols[leaf] = rule
			f.leaves, f.Tries = must(succinct.NewSequence(t.Context(), symbols, 8, 8)), false
			_, _, decoding := f.Decode(t.Context())
			_, counting := f.Newlines(0, 9)
			_, cutting := f.Cuts(t.Context(), []byte("alabaralal"), nil)
			for _, err := range []error{
				decoding, counting, cutting, f.Extract(make([]byte, 16), 0, 0), f.Extract(make([]byte, 5000), 0, 0),
				f.Tally(t.Context(), places, func(int, int64) {}),
				f.Locate(t.Context(), places, func([]stages.Hit) bool { return true }),
			} {
				if err != nil && !errors.Is(err, wire.ErrCorrupt) {
					t.Errorf("leaf %d as %d: %v", leaf, rule, err)
				} else if errors.Is(err, errLoop) {
					loops++
				}
			}
		}
	}
	if loops == 0 {
		t.Error("no query met a loop")
	}
}

func TestAUnaryRuleIsDamage(t *testing.T) {
	f := build(t, example())
	f.shape = succinct.NewTree([]uint32{1, 5, 6, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}) // A has only its a
	if err := f.Extract(make([]byte, 4), 0, 6); !errors.Is(err, errUnary) {
		t.Errorf("got %v", err)
	}
}
