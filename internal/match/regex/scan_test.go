package regex

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// set changes a variable for the rest of a test.
func set[T any](t *testing.T, variable *T, value T) {
	old := *variable
	t.Cleanup(func() { *variable = old })
	*variable = value
}

// segmentOf stores a grammar in the layout fast. Unless direct is set, it hides
// that layout's optional methods.
func segmentOf(raw *stages.Grammar, lengths []int64, direct bool) Segment {
	ctx := context.Background()
	g := must(preprocess.Normalize{}.Preprocess(ctx, raw, lengths))
	sections := must(structures.Fast{}.Encode(ctx, g, must(order.ByGrammar{}.Sort(ctx, g))))
	rules := must(structures.RulesOf(ctx, must(structures.Fast{}.Open(func(name string) ([]byte, error) {
		return sections[slices.IndexFunc(sections, func(s stages.Section) bool { return s.Name == name })].Data, nil
	}))))
	if direct {
		_ = rules.(directRules)
	} else {
		rules = struct{ stages.Rules }{rules}
	}
	s := Segment{
		Rules: func(context.Context) (stages.Rules, error) { return rules, nil },
		Guard: func(read func() error) error { return read() },
		Kind:  func(int) match.Kinds { return match.Plain }, Pieces: len(lengths), Size: int64(len(g.RHS)),
	}
	for _, length := range lengths {
		s.TextBytes += length
	}
	return s
}

// textOf puts documents in random grammars, in segments that end anywhere.
func textOf(rng *rand.Rand, texts ...[]byte) (Text, []Document) {
	all := Text{Kinds: match.Plain, Threads: 1 + rng.IntN(3)}
	var pieces [][]byte
	endSegment := func() {
		sample := samples.Random(rng.Uint64(), pieces...)
		if rng.IntN(2) == 0 {
			sample.Grammar = must(builder.ChunkedRePair{}.Build(context.Background(), builder.FromBytes(pieces...)))
		}
		all.Segments, pieces = append(all.Segments, segmentOf(sample.Grammar, sample.Lengths, rng.IntN(3) > 0)), nil
	}
	var docs []Document
	for _, text := range texts {
		d := Document{Kind: match.Plain, Length: int64(len(text)), Extract: func(dst []byte, offset int64) error {
			copy(dst, text[offset:offset+int64(len(dst))])
			return nil
		}}
		for rest := text; len(rest) > 0; {
			size := min(1+rng.IntN(2*len(text)), len(rest))
			d.Pieces = append(d.Pieces, Piece{len(all.Segments), len(pieces), int64(size)})
			pieces, rest = append(pieces, rest[:size]), rest[size:]
			if len(rest) > 0 {
				endSegment()
			}
		}
		docs = append(docs, d)
	}
	endSegment()
	return all, docs
}

func compile(options Options, patterns ...string) *Expr {
	return must(Compile(bytes.Split([]byte(strings.Join(patterns, "\x00")), []byte{0}), options))
}

func collect(matches func(yield func(start, end int64) bool) error) (spans [][2]int64) {
	must(0, matches(func(start, end int64) bool {
		spans = append(spans, [2]int64{start, end})
		return true
	}))
	return spans
}

// checkDocument asks a search all that it answers about its current document.
func checkDocument(t *testing.T, s *Search, d *Document, want []oracle.Line, name string) {
	t.Helper()
	for _, invert := range []bool{false, true} {
		s.Begin(d)
		var count int64
		for _, line := range want {
			if line.Matches == invert {
				continue
			}
			count++
			if got := must(s.NextLine(invert, 0)); got < line.Start || got > line.End {
				t.Fatalf("%s, invert %v: the next line holds %d, want %+v", name, invert, got, line)
			}
		}
		if got := must(s.NextLine(invert, 0)); got != -1 {
			t.Fatalf("%s, invert %v: a line too many holds %d", name, invert, got)
		}
		s.Begin(d)
		if got := must(s.CountLines(invert, 0)); got != count {
			t.Fatalf("%s, invert %v: %d lines, want %d", name, invert, got, count)
		}
	}
	var spans [][2]int64
	for _, line := range want {
		spans = append(spans, line.Spans...)
		got := collect(func(yield func(start, end int64) bool) error { return s.Matches(line.Start, line.End, yield) })
		if matches := must(s.LineMatches(line.Start, line.End)); matches != line.Matches || !slices.Equal(got, line.Spans) {
			t.Fatalf("%s: got %v and %v, want %+v", name, matches, got, line)
		}
		if s.LineStart(line.End) != line.Start || s.LineEnd(line.Start) != line.End {
			t.Fatalf("%s: the window does not find %+v", name, line)
		}
	}
	if got := collect(s.AllMatches); !slices.Equal(got, spans) || must(s.CountMatches()) != int64(len(spans)) {
		t.Fatalf("%s: the matches are %v, want %v", name, got, spans)
	}
}

func TestScansAgreeWithGoRegexp(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 1))
		set(t, &blockSize, []int{2, 5, 128}[rng.IntN(3)])
		set(t, &cacheBytes, []int{0, 2000, 1 << 20, 1 << 20}[rng.IntN(4)])
		set(t, &maxRead, []int64{3, 1 << 12}[rng.IntN(2)])
		set(t, &pollWork, 1+rng.IntN(50))
		set(t, &pollsAlone, rng.IntN(3))
		// Go's \b knows only ASCII letters, so the characters beyond are no letters.
		words := [][]string{{"a", "b"}, {"a", "b", "t", "\n"}, {"a", "b", " ", "€", "×", "😀", "\ra", "\n"}}[seed%3]
		opposite := seed%3 < 2 && rng.IntN(2) == 0
		texts := [][]byte{oracle.Phrases(rng, words, 600), oracle.Phrases(rng, words, 3), oracle.Phrases(rng, words, 200)}
		text, docs := textOf(rng, texts...)
		for range 12 {
			expression := oracle.Expression(rng, []string{"a", "a", "b", "t", "v", ".", "[^a]", "[ab€]", "×", " "}, []string{"^", "$", `\b`, `\B`})
			s := NewSearch(t.Context(), compile(Options{}, expression), text, opposite)
			for i, shown := range texts {
				if opposite {
					shown = bytes.Clone(shown)
					dna.ReverseComplement(shown)
				}
				checkDocument(t, s, &docs[i], oracle.Lines(expression, shown), expression)
			}
		}
	}
}

// Each case has the text with brackets around the matches.
func TestWhatMatches(t *testing.T) {
	for _, c := range []struct {
		options           Options
		expression, found string
	}{
		{Options{}, `\<é\w*\>`, "«été» café «é_1» xé"},
		{Options{}, `\bb`, "éb «b» €«b» \xff«b»"},
		{Options{}, `\W+`, "é« €»世\xff"},
		{Options{}, `[^\W_]+`, "«é1»_«b»"},
		{Options{}, `[[:upper:]][[:lower:]]+`, "«Éé»1 «Ab»"},
		{Options{}, `[[:punct:]]\s\S`, "a«€\u2003b»"},
		{Options{}, `[[:alpha:]]+[[:digit:]]`, "1«٣x2»"},
		{Options{}, `.+`, "«a»\xe2\x82«b»\xed\xa0\x80«é»\xf0\x9f\x98"},
		{Options{}, "\xe2\x82?|a", "«\xe2\x82»«a»€«\xe2»«\xe2\x82»"},
		{Options{}, "\xa9\xc3", "é«\xa9\xc3» \xa9é"},
		{Options{}, "a|\x9f", "«a»\xf0«\x9f»\x98«a»\xf0«\x9f»\x98"},
		{Options{}, `a{,2}b{`, "a«aab{»"},
		{Options{}, `*a**b+?)`, "«aabb)»«)»"},
		{Options{}, `[\]a`, `«\a»`},
		{Options{}, `[]a[.-.][=b=]]+`, "c«]a-b»"},
		{Options{}, `[\d\]]+\Q.*\E\x41\pN`, "«1].*A2»"},
		{Options{}, "\\`a|b\\'", "«a»ab«b»\n«a»"},
		{Options{}, `(?i)a(?-i:b)(?P<x>c)`, "«AbC» ABC"},
		{Options{}, `a{1001,}`, "«" + strings.Repeat("a", 1001) + "» " + strings.Repeat("a", 1000)},
		{Options{}, "ab|abcd|bc|cde", "«abcd»e «bc»de"},
		{Options{}, `a\sb|[^x]c`, "a\nb\nc«a b»"},
		{Options{IgnoreCase: true}, `σé[^a]`, "«ΣÉb» «ςéb» σéA"},
		{Options{IgnoreCase: true}, `[[:upper:]]+`, "1«a世É»"},
		{Options{Word: true}, `a-*|-`, "«a-»-b éa «-»"},
		{Options{Line: true}, `a|ab`, "«ab»\nabc\n«a»\n«a»\r\n\ufeff«a»\r"},
		{Options{Fixed: true, Word: true}, "a.\x00a.b\x00a", "«a.b» «a».bc ab"},
		{Options{Fixed: true, Line: true}, "\xc3", "é\n«\xc3»"},
	} {
		var text []byte
		var want [][2]int64
		for _, part := range strings.Split(c.found, "«") {
			inside, after, closed := strings.Cut(part, "»")
			if closed {
				want = append(want, [2]int64{int64(len(text)), int64(len(text) + len(inside))})
			}
			text = append(text, inside+after...)
		}
		for seed := range uint64(4) {
			all, docs := textOf(rand.New(rand.NewPCG(seed, 2)), text)
			s := NewSearch(t.Context(), compile(c.options, c.expression), all, false)
			s.Begin(&docs[0])
			read := collect(func(yield func(start, end int64) bool) error { return s.Matches(0, int64(len(text)), yield) })
			if scanned := collect(s.AllMatches); !slices.Equal(scanned, want) || !slices.Equal(read, want) {
				t.Errorf("%q in %q: scanned %v and read %v, want %v", c.expression, text, scanned, read, want)
				break
			}
		}
	}
}

func TestBadExpressionsAreExplained(t *testing.T) {
	for expression, want := range map[string]string{
		`(a)\1`: "back-reference", `\k<a>`: "back-reference", `(?P=a)`: "back-reference",
		`a(?=b)`: "look-around", `(?<!a)b`: "look-around", `(a`: "( is not closed", `[a`: "[ is not closed",
		`a\`: "ends with a backslash", `a{2,1}`: "invalid repeat count", `a{32768}`: "invalid repeat count",
		`[:space:]`: "[[:space:]]", `[[:foo:]]`: "no class `[:foo:]`", `[z-a]`: "range", `a\y`: "`\\y`",
		`(?>a)`: "(? must start", "[\xff]": "not UTF-8", `((a{100}){100}){100}`: "limit is 100000",
		`((a{32767}){32767}){32767}`: "too large", strings.Repeat(`\w`, 1e4): "too large",
	} {
		if _, err := Compile([][]byte{[]byte(expression)}, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", expression, err, want)
		}
	}
}

// unreadable returns a sample as a text whose bytes cannot be extracted.
func unreadable(sample samples.Sample) (Text, *Document) {
	length := sample.Lengths[0]
	return Text{Segments: []Segment{segmentOf(sample.Grammar, sample.Lengths, true)}, Kinds: match.Plain, Threads: 2},
		&Document{match.Plain, length, []Piece{{0, 0, length}}, func([]byte, int64) error { return errors.New("the text was expanded") }}
}

func TestCountingFollowsTheGrammar(t *testing.T) {
	text, d := unreadable(samples.Fibonacci(59).Whole()) // about a terabyte, with no bb and no aaa
	for expression, want := range map[string]int64{`bb|aaa`: 0, `^(a|ab|aab)+$`: 1, `[ab]*a[ab]{24}c$`: 0} {
		s := NewSearch(t.Context(), compile(Options{}, expression), text, false)
		s.Begin(d)
		if got, err := s.CountLines(false, 0); got != want || err != nil {
			t.Errorf("%s: got %d and %v, want %d", expression, got, err, want)
		}
	}
	var letters int64
	for _, letter := range []string{"A", "B"} {
		s := NewSearch(t.Context(), compile(Options{Fixed: true, IgnoreCase: true}, letter), text, false)
		s.Begin(d)
		letters += must(s.CountMatches())
	}
	if letters != d.Length {
		t.Errorf("counted %d letters of %d", letters, d.Length)
	}
}

func TestAnExplodingAutomatonStaysWithinItsCache(t *testing.T) {
	set(t, &cacheBytes, 100_000)
	const expression = `[ab]*a[ab]{24}$`
	rng := rand.New(rand.NewPCG(1, 3))
	content := oracle.Phrases(rng, append(strings.Split(strings.Repeat("ab", 30), ""), "\n"), 20000)
	text, docs := textOf(rng, content)
	s := NewSearch(t.Context(), compile(Options{}, expression), text, false)
	checkDocument(t, s, &docs[0], oracle.Lines(expression, content), expression)
	if d := s.dfas[matchingLines]; !d.full.Load() || d.bytes > cacheBytes+1000 {
		t.Errorf("the cache has %d bytes, and is full: %v", d.bytes, d.full.Load())
	}
}

func TestAScanWithoutItsMemoCanBeInterrupted(t *testing.T) {
	set(t, &cacheBytes, 0)
	text, d := unreadable(samples.Fibonacci(59).Whole())
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	s := NewSearch(ctx, compile(Options{}, `[ab]*a[ab]{24}c`), text, false)
	s.Begin(d)
	if _, err := s.CountLines(false, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestATallGrammarIsScanned(t *testing.T) {
	for _, sample := range []samples.Sample{samples.LeftChain(200), samples.RightChain(200)} {
		sample = sample.Whole()
		text, d := unreadable(sample)
		content := sample.Documents()[0]
		d.Extract = func(dst []byte, offset int64) error {
			copy(dst, content[offset:])
			return nil
		}
		expression := string(content[:2]) + "."
		checkDocument(t, NewSearch(t.Context(), compile(Options{}, expression), text, false), d, oracle.Lines(expression, content), expression)
	}
}

func FuzzCompile(f *testing.F) {
	for _, seed := range []string{`\<a+?\>|[^\W\]]{2,}`, `(?i)[[:^alpha:][=a=]]\Q(`, "\xff{,3})\\x{41}"} {
		f.Add(seed)
	}
	text, docs := textOf(rand.New(rand.NewPCG(1, 4)), []byte("aab é\xff\n\nA) ]\xe2\x82"))
	f.Fuzz(func(t *testing.T, expression string) {
		e, err := Compile([][]byte{[]byte(expression)}, Options{})
		if err != nil {
			return
		}
		s := NewSearch(t.Context(), e, text, false)
		s.Begin(&docs[0])
		read := collect(func(yield func(start, end int64) bool) error { return s.Matches(0, docs[0].Length, yield) })
		if scanned := collect(s.AllMatches); !slices.Equal(scanned, read) {
			t.Errorf("scanned %v and read %v", scanned, read)
		}
	})
}
