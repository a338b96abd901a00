package repair

import (
	"bytes"
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// flatten returns the documents that are not empty, as the input of Pair.
func flatten(docs [][]byte) (text []byte, ends, start []uint32) {
	for _, doc := range docs {
		if len(doc) > 0 {
			text = append(text, doc...)
			start = append(start, uint32(Terminals+len(ends)))
			ends = append(ends, uint32(len(text)))
		}
	}
	return text, ends, start
}

func expand(text []byte, g *Grammar, symbols ...uint32) []byte {
	for _, symbol := range symbols {
		if symbol < Terminals {
			text = append(text, byte(symbol))
		} else {
			text = expand(text, g, g.rule(symbol)...)
		}
	}
	return text
}

// replaceAll replaces old from left to right, and returns how often.
func replaceAll(sequence, old []uint32, symbol uint32) (out []uint32, count int) {
	for len(sequence) > 0 {
		if len(sequence) >= len(old) && slices.Equal(sequence[:len(old)], old) {
			out, sequence, count = append(out, symbol), sequence[len(old):], count+1
		} else {
			out, sequence = append(out, sequence[0]), sequence[1:]
		}
	}
	return out, count
}

// mostFrequent returns the most occurrences of a pair that do not overlap.
func mostFrequent(sequence []uint32) (most int) {
	counts, free := map[[2]uint32]int{}, map[[2]uint32]int{}
	for i := range len(sequence) - 1 {
		pair := [2]uint32(sequence[i:])
		if pair[0] != separator && pair[1] != separator && i >= free[pair] {
			counts[pair]++
			free[pair] = i + 2
			most = max(most, counts[pair])
		}
	}
	return most
}

// checkExact replays the rules that Pair made on the plain text: each must be
// as frequent as the most frequent pair, and in the end no pair may repeat.
func checkExact(t *testing.T, docs ...[]byte) {
	t.Helper()
	text, ends, start := flatten(docs)
	first := uint32(Terminals + len(ends))
	g, err := Pair(t.Context(), text, ends, first)
	if err != nil {
		t.Fatal(err)
	}
	var sequence, want []uint32
	for i, b := range text {
		if sequence = append(sequence, uint32(b)); slices.Contains(ends, uint32(i+1)) {
			sequence = append(sequence, separator)
		}
	}
	for symbol := first; symbol < g.Symbols(); symbol++ {
		most, count := mostFrequent(sequence), 0
		if sequence, count = replaceAll(sequence, g.rule(symbol), symbol); count != most || count < 2 {
			t.Fatalf("%q: rule %v occurs %d times, and the most frequent pair %d", docs, g.rule(symbol), count, most)
		}
	}
	for _, root := range start {
		want = append(append(want, g.rule(root)...), separator)
	}
	if !slices.Equal(sequence, want) || mostFrequent(sequence) > 1 {
		t.Fatalf("%q: left %v, and the replay %v", docs, want, sequence)
	}
}

func TestPairIsExact(t *testing.T) {
	for s := range oracle.Strings("ab", 12) {
		checkExact(t, s)
	}
	for s := range oracle.Strings("abc", 7) {
		checkExact(t, s)
	}
	for seed := range uint64(60) {
		checkExact(t, oracle.Collection(seed, 150)...)
	}
}

// rulesOf are the Strings of a test.
type rulesOf [][]byte

func (r rulesOf) Len() int                { return len(r) }
func (r rulesOf) At(number uint32) []byte { return r[number] }

func (r rulesOf) Size() (size int) {
	for _, rule := range r {
		size += len(rule)
	}
	return size
}

// pairBytes cuts text into rules of the given length, and pairs them.
func pairBytes(ctx context.Context, text []byte, length, threads int) (*Grammar, error) {
	rules := rulesOf(slices.Collect(slices.Chunk(text, length)))
	g, _, err := PairBytes(ctx, rules, threads)
	for i := 0; i < len(rules) && err == nil; i++ {
		g.Start = append(g.Start, uint32(Terminals+i))
	}
	return g, err
}

// inRounds is [Shrink] by rounds at any size.
func inRounds(ctx context.Context, g *Grammar, threads int) (*Grammar, error) {
	r := newRounds(sequenceOf(g), g.Symbols())
	if err := r.run(ctx, onText, threads, always); err != nil {
		return nil, err
	}
	paired := r.grammar(len(g.Ends))
	paired.Start = g.Start
	return Inline(ctx, paired)
}

func plainGrammar(docs ...[]byte) (g *Grammar, text []byte) {
	g = new(Grammar)
	text, g.Ends, g.Start = flatten(docs)
	for _, b := range text {
		g.RHS = append(g.RHS, uint32(b))
	}
	return g, text
}

func TestPassesKeepTheText(t *testing.T) {
	for seed := range uint64(30) {
		text := bytes.Join(oracle.Collection(seed, 1<<(seed%15+1)), nil)
		build := func(threads int) *Grammar {
			g, err := pairBytes(t.Context(), text, 1000, threads)
			for _, pass := range []func(context.Context, *Grammar, int) (*Grammar, error){Shrink, Reparse} {
				if err == nil {
					g, err = pass(t.Context(), g, threads)
				}
			}
			if err != nil {
				t.Fatal(err)
			}
			return g
		}
		g := build(1)
		if !reflect.DeepEqual(g, build(3)) {
			t.Fatalf("seed %d: three threads give another grammar than one", seed)
		}
		if !bytes.Equal(expand(nil, g, g.Start...), text) {
			t.Fatalf("seed %d: the text changed", seed)
		}
	}
}

func TestRoundsKeepEveryShortString(t *testing.T) {
	g, text := plainGrammar(slices.Collect(oracle.Strings("ab", 11))...)
	paired, err := inRounds(t.Context(), g, 2)
	if err != nil || !bytes.Equal(expand(nil, paired, paired.Start...), text) {
		t.Fatalf("the text changed (error %v)", err)
	}
}

func TestRoundsComeCloseToExactRePair(t *testing.T) {
	var approximate, exact int
	for seed := range uint64(12) {
		g, text := plainGrammar(oracle.Collection(seed, 12000)...)
		one, _ := inRounds(t.Context(), g, 1)
		three, err := inRounds(t.Context(), g, 3)
		if err != nil || !reflect.DeepEqual(one, three) {
			t.Fatalf("seed %d: three threads give another grammar than one (error %v)", seed, err)
		}
		if !bytes.Equal(expand(nil, one, one.Start...), text) {
			t.Fatalf("seed %d: the text changed", seed)
		}
		want, _ := Pair(t.Context(), g.RHS, g.Ends, g.Symbols())
		want.Start = g.Start
		want, _ = Inline(t.Context(), want)
		approximate, exact = approximate+len(one.RHS), exact+len(want.RHS)
	}
	if approximate > exact+exact/10 {
		t.Errorf("rounds give %d symbols, and exact Re-Pair %d", approximate, exact)
	}
}

// A sample can make a second rule for a pair that it had forgotten.
func TestResumeWithTwoRulesForOnePair(t *testing.T) {
	ab, cd := keyOf('a', 'b'), keyOf('c', 'd')
	r, err := resume(t.Context(), [][]uint16{{'a', 'b', 257, 'c', 'd', 'a', 'b', shortSeparator}}, 1, []pairKey{ab, ab, cd}, 1)
	if err != nil {
		t.Fatal(err)
	}
	if err := r.run(t.Context(), onText, 1, always); err != nil {
		t.Fatal(err)
	}
	if got, want := r.grammar(1).rule(Terminals), []uint32{257, 258, 259, 257}; !slices.Equal(got, want) {
		t.Errorf("the rule is %v, want %v", got, want)
	}
}

func TestLevels(t *testing.T) {
	for count := uint32(1); count < 1<<30; count += 1 + count/100 {
		l := levelOf(count)
		if countOf(l) > count || countOf(l+1) <= count || count < 16 && countOf(l) != count || l >= uncounted-1 {
			t.Fatalf("%d has level %d, which is from %d to %d", count, l, countOf(l), countOf(l+1))
		}
	}
}

// The repeats are too short to hold a chunk, and start at odd and even offsets.
func TestRandomBytesKeepTheirRepeats(t *testing.T) {
	const size, repeat, copies, rule = 4 << 20, 32, 4000, 1009
	text := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	paired := func(text []byte) *Grammar {
		g, err := pairBytes(t.Context(), text, rule, 2)
		if err == nil {
			g, err = InlineRarePairs(t.Context(), g)
		}
		if err != nil || !bytes.Equal(expand(nil, g, g.Start...), text) {
			t.Fatalf("the text changed (error %v)", err)
		}
		return g
	}
	plain := paired(text)
	if len(plain.RHS) > size*5/8 || len(plain.Ends) > 1<<16+size/rule+1000 {
		t.Errorf("%d random bytes gave %d symbols in %d rules", size, len(plain.RHS), len(plain.Ends))
	}
	for i := range copies {
		copy(text[i*rule+100+i%2:], text[i*rule:][:repeat])
	}
	// A copy is some 18 symbols, of which those at its ends may differ.
	if saved := len(plain.RHS) - len(paired(text).RHS); saved < 10*copies {
		t.Errorf("%d copies of %d bytes saved %d symbols", copies, repeat, saved)
	}
}

func TestInline(t *testing.T) {
	var g Grammar
	twice := g.Add('a', 'b')
	alias := g.Add(twice)
	once := g.Add('c', alias, 'd')
	g.Add(once, once) // unused
	root := g.Add(once, alias)
	g.Start = []uint32{root, g.Add('e'), root}
	want := &Grammar{RHS: []uint32{'a', 'b', 'c', 256, 'd', 256}, Ends: []uint32{2, 6}, Start: []uint32{257, 'e', 257}}
	if got, err := Inline(t.Context(), &g); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestReparseCutsInsideSymbols(t *testing.T) {
	var g Grammar
	ab, cd, ef := g.Add('a', 'b'), g.Add('c', 'd'), g.Add('e', 'f')
	g.Start = []uint32{g.Add(ab, cd, ef), g.Add('a', 'b', 'c'), g.Add('d', 'e', 'f'), ab, cd, ef}
	got, err := Reparse(t.Context(), &g, 1)
	if err != nil {
		t.Fatal(err)
	}
	if rule := got.rule(got.Start[0]); !slices.Equal(rule, got.Start[1:3]) {
		t.Errorf("abcdef is %v, want abc and def, %v", rule, got.Start[1:3])
	}
}

// A long Thue-Morse word and its complement have one fingerprint modulo 2^64.
func TestReparseSurvivesCollisions(t *testing.T) {
	var g Grammar
	a, b := uint32('a'), uint32('b')
	for range 12 {
		a, b = g.Add(a, b), g.Add(b, a)
	}
	g.Start = []uint32{a, b}
	if d := newDictionary(&poller{ctx: t.Context()}, &g); d.symbols[a].hash != d.symbols[b].hash {
		t.Fatal("the words no longer collide")
	}
	got, err := Reparse(t.Context(), &g, 1)
	if err != nil {
		t.Fatal(err)
	}
	for i, c := range expand(nil, got, got.Start...) {
		if want := "ab"[bits.OnesCount(uint(i))%2]; c != want {
			t.Fatalf("byte %d is %c, want %c", i, c, want)
		}
	}
}

// countdown is a context that is done after a number of looks.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancel(t *testing.T) {
	text := bytes.Join(oracle.Collection(0, 12000), nil)
	// Rounds look at the context for each shard, so most looks are skipped.
	for looks := 0; ; looks += 1 + looks/4 {
		left := looks
		ctx := countdown{t.Context(), &left}
		g, err := pairBytes(ctx, text, 1000, 1)
		if err == nil {
			g, err = inRounds(ctx, g, 1)
		}
		if err == nil {
			_, err = Reparse(ctx, g, 1)
		}
		if left >= 0 && err == nil {
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled after %d looks: error %v", looks, err)
		}
	}
}

func TestEstimateBound(t *testing.T) {
	random := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	bases := bytes.Clone(random)
	for i, b := range bases {
		bases[i] = "ACGT"[b%4]
	}
	for name, text := range map[string][]byte{"random bytes": random, "bases": bases, "both": slices.Concat(bases[:1<<19], random[:1<<19])} {
		rules := rulesOf(slices.Collect(slices.Chunk(text, 128)))
		bound, _ := EstimateBound(t.Context(), rules, 2)
		g, left, err := PairBytes(t.Context(), rules, 2)
		if err != nil {
			t.Fatal(err)
		}
		if bound < left || bound < len(g.RHS) || bound > 2*left {
			t.Errorf("%s: the bound is %d, the replay leaves %d and the grammar has %d", name, bound, left, len(g.RHS))
		}
	}
}
