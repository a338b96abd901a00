package check_test

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func normalize(t testing.TB, s samples.Sample) *stages.NormalGrammar {
	t.Helper()
	g, err := preprocess.Normalize{}.Preprocess(t.Context(), s.Grammar, s.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestTextOfGrammars(t *testing.T) {
	for seed := range uint64(100) {
		docs := oracle.Collection(seed, 400)
		s, want := samples.Random(seed, docs...), check.TextOf(docs...)
		got, err := check.GrammarText(t.Context(), s.Grammar, s.Lengths)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: text %v (%v), want %v", seed, got, err, want)
		}
		if length, err := check.Length(t.Context(), s.Grammar); err != nil || length != s.Whole().Lengths[0] {
			t.Fatalf("seed %d: length %d (%v)", seed, length, err)
		}
		g := normalize(t, s)
		if err := errors.Join(check.Grammar(t.Context(), s.Grammar, want), check.Normal(t.Context(), g, want)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		changed := int(seed) % len(docs)
		if len(docs[changed]) == 0 {
			continue
		}
		docs[changed][int(seed)%len(docs[changed])] ^= 1
		want = check.TextOf(docs...)
		for _, err := range []error{check.Grammar(t.Context(), s.Grammar, want), check.Normal(t.Context(), g, want)} {
			if wrong, ok := errors.AsType[*check.DocumentError](err); !ok || wrong.Document != changed {
				t.Fatalf("seed %d: got %v, want document %d blamed", seed, err, changed)
			}
		}
	}
}

func TestInvalidGrammars(t *testing.T) {
	type u = []uint32
	for want, g := range map[string]*stages.Grammar{
		"no grammar":                                   nil,
		"symbol 257 ends at 1, before":                 {RHS: u{1, 2}, Ends: u{2, 1}},
		"end at 5, but the right-hand sides hold 2":    {RHS: u{1, 2}, Ends: u{5}},
		"end at 0, but the right-hand sides hold 1":    {RHS: u{1}},
		"start rule mentions the undefined symbol 256": {Start: u{256}},
		"256 mentions the undefined symbol 257":        {RHS: u{1, 257}, Ends: u{2}},
		"cycle: symbol 256":                            {RHS: u{256}, Ends: u{1}, Start: u{'a', 'b'}},
		"cycle: symbol 257":                            {RHS: u{1, 257, 256}, Ends: u{2, 3}, Start: u{257}},
		"more than 2^62 bytes":                         samples.ThueMorse(62).Grammar,
		"expands to 1 bytes, but the documents have 2": {Start: u{'a'}},
		"document 0 expands to the wrong text":         {Start: u{'b', 'a'}},
	} {
		wantError(t, check.Grammar(t.Context(), g, check.TextOf([]byte("ab"))), want)
	}
	wantError(t, check.Grammar(t.Context(), &stages.Grammar{}, check.Text{Lengths: []int64{0}}), "0 checksums for 1")
}

// abab returns a normal grammar of the documents "ababc" and "".
func abab() *stages.NormalGrammar {
	return &stages.NormalGrammar{
		Alphabet: []byte("abc"), RHS: []uint32{0, 1, 3, 3, 2},
		Ends: []uint32{0, 0, 0, 2, 5}, Roots: []uint32{4, stages.Empty},
	}
}

func TestGrammarsThatAreNotNormal(t *testing.T) {
	text := check.TextOf([]byte("ababc"), nil)
	if err := check.Normal(t.Context(), abab(), text); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(g *stages.NormalGrammar){
		"0x61 follows 0x61":                     func(g *stages.NormalGrammar) { g.Alphabet[1] = 'a' },
		"only 5 symbols":                        func(g *stages.NormalGrammar) { g.Alphabet = []byte("abcdef") },
		"document 1 is the undefined symbol 5":  func(g *stages.NormalGrammar) { g.Roots[1] = 5 },
		"rules end at 6":                        func(g *stages.NormalGrammar) { g.Ends[4] = 6 },
		"symbol 2 is a terminal rule":           func(g *stages.NormalGrammar) { g.Ends[2] = 1 },
		"symbol 3 has 1 symbols":                func(g *stages.NormalGrammar) { g.Ends[3] = 1 },
		"symbol 3 mentions symbol 3":            func(g *stages.NormalGrammar) { g.RHS[0] = 3 },
		"symbol 2 is never used":                func(g *stages.NormalGrammar) { g.RHS[4] = 0 },
		"symbol 4 is never used":                func(g *stages.NormalGrammar) { g.Roots[0] = 3 },
		"symbol 3 is used only once":            func(g *stages.NormalGrammar) { g.RHS[2] = 0 },
		"has 1 documents, not 2":                func(g *stages.NormalGrammar) { g.Roots = g.Roots[:1] },
		"document 1 expands to 2 bytes, not 0":  func(g *stages.NormalGrammar) { g.Roots[1] = 3 },
		"document 0 expands to the wrong text:": func(g *stages.NormalGrammar) { g.Alphabet[2] = 'd' },
	} {
		g := abab()
		spoil(g)
		wantError(t, check.Normal(t.Context(), g, text), want)
	}
	wantError(t, check.Normal(t.Context(), nil, text), "no grammar")
}

func TestNormalGrammarsThatAreTooLong(t *testing.T) {
	g := normalize(t, samples.ThueMorse(61))
	if _, err := check.NormalText(t.Context(), g); err != nil {
		t.Fatalf("2^62 bytes: %v", err)
	}
	g.Roots = append(g.Roots, 0)
	_, err := check.NormalText(t.Context(), g)
	wantError(t, err, "more than 2^62")

	// Eight times 2^61 wraps to nothing.
	g.RHS = append(g.RHS, slices.Repeat(g.Roots[:2], 4)...)
	g.Ends, g.Roots = append(g.Ends, uint32(len(g.RHS))), []uint32{uint32(len(g.Ends))}
	_, err = check.NormalText(t.Context(), g)
	wantError(t, err, "more than 2^62")
}

// FuzzArrays feeds the checks arbitrary arrays. What they accept must be true.
func FuzzArrays(f *testing.F) {
	f.Add([]byte("abc"), []byte{0, 1, 3, 3, 2}, []byte{0, 0, 0, 2, 5}, []byte{4}, []byte{0, 1, 3, 2, 4}, []byte{3, 1, 4})
	f.Add([]byte{}, []byte{0, 1, 200, 200}, []byte{2, 4}, []byte{201, 7}, []byte{}, []byte{})
	f.Fuzz(func(t *testing.T, alphabet, rhs, ends, roots, rows, columns []byte) {
		widen := func(numbers []byte) (wide []uint32) {
			for _, number := range numbers {
				wide = append(wide, uint32(number)+uint32(number/200)*56)
			}
			return wide
		}
		const short = 1 << 12
		raw := &stages.Grammar{RHS: widen(rhs), Ends: widen(ends), Start: widen(roots)}
		if length, err := check.Length(t.Context(), raw); err == nil && length < short {
			g := normalize(t, samples.Sample{Grammar: raw, Lengths: []int64{length / 3, length - length/3}})
			text := check.TextOf(samples.Documents(g)...)
			if err := errors.Join(check.Grammar(t.Context(), raw, text), check.Normal(t.Context(), g, text)); err != nil {
				t.Fatal(err)
			}
		}
		g := &stages.NormalGrammar{Alphabet: alphabet, RHS: widen(rhs), Ends: widen(ends), Roots: widen(roots)}
		o := &stages.Order{Rows: widen(rows), Columns: widen(columns)}
		accepted := check.Order(t.Context(), g, o) == nil
		text, err := check.NormalText(t.Context(), g)
		if err != nil || slices.Max(append(text.Lengths, 0)) > short {
			return
		}
		wantRows, wantColumns := samples.Sorted(g)
		if sorted := slices.Equal(o.Rows, wantRows) && slices.Equal(o.Columns, wantColumns); accepted != sorted {
			t.Fatalf("accepted is %t, but sorted is %t", accepted, sorted)
		}
		if docs := samples.Documents(g); !slices.Equal(text.CRCs, check.TextOf(docs...).CRCs) {
			t.Fatalf("wrong checksums for %q", bytes.Join(docs, []byte("|")))
		}
	})
}
