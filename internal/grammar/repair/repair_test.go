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

func TestPassesKeepTheText(t *testing.T) {
	for seed := range uint64(30) {
		text, ends, start := flatten(oracle.Collection(seed, 1<<(seed%15+1)))
		g, _, err := Dense(t.Context(), text, ends, 2)
		if err != nil {
			t.Fatal(err)
		}
		if len(text) >= 1<<17 && seed%6 == 0 && len(g.RHS) > len(text)/2 {
			t.Errorf("seed %d: Dense left %d of %d symbols", seed, len(g.RHS), len(text))
		}
		g.Start = start
		if g, err = Shrink(t.Context(), g); err != nil {
			t.Fatal(err)
		}
		one, _ := Reparse(t.Context(), g, 1)
		if g, err = Reparse(t.Context(), g, 3); err != nil || !reflect.DeepEqual(one, g) {
			t.Fatalf("seed %d: three threads give another grammar than one (error %v)", seed, err)
		}
		if !bytes.Equal(expand(nil, g, g.Start...), text) {
			t.Fatalf("seed %d: the text changed", seed)
		}
	}
}

// The repeats are too short to hold a chunk, and start at odd and even offsets.
func TestFlatTextKeepsItsRepeats(t *testing.T) {
	const size, repeat, copies, rule = flatBlocks * denseBlock * 9 / 8, 32, 4000, 1009
	text := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	paired := func(text []byte) *Grammar {
		text, ends, start := flatten(slices.Collect(slices.Chunk(text, rule)))
		g, flat, err := Dense(t.Context(), text, ends, 2)
		if err != nil || !flat {
			t.Fatalf("flat is %v, error %v", flat, err)
		}
		if g, err = PairFlat(t.Context(), g.RHS, g.Ends, g.Symbols()); err != nil || !bytes.Equal(expand(nil, g, start...), text) {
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
	if l := newLexicon(&poller{ctx: t.Context()}, &g); l.words[a].hash != l.words[b].hash {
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

func TestCancelAtEveryLook(t *testing.T) {
	text, ends, start := flatten(oracle.Collection(0, 12000))
	for looks := 0; ; looks++ {
		left := looks
		ctx := countdown{t.Context(), &left}
		g, _, err := Dense(ctx, text, ends, 1)
		if err == nil {
			g.Start = start
			g, err = Shrink(ctx, g)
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
