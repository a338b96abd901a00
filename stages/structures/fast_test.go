package structures_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/oracle"
	"github.com/gidx-pipe/gidx/internal/samples"
	"github.com/gidx-pipe/gidx/internal/search"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// fastSegment holds the sections of the fast layout and the scan grid.
type fastSegment map[string][]byte

func encodeFast(t testing.TB, sample samples.Sample) fastSegment {
	t.Helper()
	g, err := preprocess.Normalize{}.Preprocess(t.Context(), sample.Grammar, sample.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	o, err := order.ByGrammar{}.Sort(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	sections, err := structures.Fast{}.Encode(t.Context(), g, o)
	if err != nil {
		t.Fatal(err)
	}
	segment := fastSegment{}
	for _, section := range sections {
		segment[section.Name] = section.Data
	}
	if segment["grid"], err = (structures.Scan{}).Build(t.Context(), structures.PointsOf(g, o)); err != nil {
		t.Fatal(err)
	}
	return segment
}

func (s fastSegment) open(ctx context.Context) (structures.Reader, *search.Searcher, error) {
	reader, err := structures.Fast{}.Open(func(name string) ([]byte, error) { return s[name], nil })
	if err != nil {
		return nil, nil, err
	}
	grid, err := structures.Scan{}.Open(ctx, s["grid"])
	if err != nil {
		return nil, nil, err
	}
	searcher, err := search.New(reader, grid)
	return reader, searcher, err
}

func openFast(t testing.TB, sample samples.Sample) (structures.Reader, *search.Searcher) {
	t.Helper()
	reader, searcher, err := encodeFast(t, sample).open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return reader, searcher
}

func compressed(t testing.TB, docs ...[]byte) samples.Sample {
	t.Helper()
	sample := samples.Trivial(docs...)
	var err error
	if sample.Grammar, err = (builder.RePair{}).Build(t.Context(), builder.FromBytes(docs...)); err != nil {
		t.Fatal(err)
	}
	return sample
}

func checkFastSearch(t *testing.T, searcher *search.Searcher, docs, patterns [][]byte) {
	t.Helper()
	counts, hits, tallies := make([]int64, len(patterns)), make([][]oracle.Hit, len(patterns)), map[[2]int]int64{}
	err := errors.Join(
		searcher.Count(t.Context(), patterns, counts),
		searcher.Tally(t.Context(), patterns, func(i, document int, n int64) { tallies[[2]int{i, document}] += n }),
		searcher.Locate(t.Context(), patterns, func(i int, batch []structures.Hit) bool {
			for _, hit := range batch {
				hits[i] = append(hits[i], oracle.Hit(hit))
			}
			return true
		}))
	if err != nil {
		t.Fatal(err)
	}
	for i, pattern := range patterns {
		want := oracle.Locate(docs, pattern)
		slices.SortFunc(hits[i], func(a, b oracle.Hit) int {
			return cmp.Or(cmp.Compare(a.Document, b.Document), cmp.Compare(a.Offset, b.Offset))
		})
		if counts[i] != int64(len(want)) || !slices.Equal(hits[i], want) {
			t.Fatalf("%.80q in %.80q: counted %d and located %d, want %d", pattern, docs, counts[i], len(hits[i]), len(want))
		}
		for _, hit := range want {
			tallies[[2]int{i, hit.Document}]--
		}
	}
	for key, excess := range tallies {
		if excess != 0 {
			t.Fatalf("%.80q: the tally of document %d is off by %d", patterns[key[0]], key[1], excess)
		}
	}
}

func checkFastText(t *testing.T, reader structures.Reader, docs [][]byte) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	for d, doc := range docs {
		for trial := range min(len(doc), 40) + 1 {
			from, to := 0, len(doc)
			if trial > 0 {
				from = rng.IntN(len(doc) + 1)
				to = from + rng.IntN(len(doc)-from+1)
			}
			got := make([]byte, to-from)
			if err := reader.Extract(got, d, int64(from)); err != nil || !bytes.Equal(got, doc[from:to]) {
				t.Fatalf("document %d [%d, %d): extracted %.80q, %v; want %.80q", d, from, to, got, err, doc[from:to])
			}
			want := int64(bytes.Count(doc[:to], []byte{'\n'}))
			if lines, err := reader.Newlines(d, int64(to)); err != nil || lines != want {
				t.Fatalf("document %d: %d newlines before %d, %v; want %d", d, lines, to, err, want)
			}
		}
	}
	g, _, err := reader.Decode(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(samples.Documents(g), docs, bytes.Equal) {
		t.Fatal("the decoded grammar has another text")
	}
}

func TestFastOnEveryShortString(t *testing.T) {
	for alphabet, length := range map[string]int{"a\n": 10, "\x00b\xff": 6} {
		patterns := slices.Collect(oracle.Strings(alphabet, length/2))[1:]
		for text := range oracle.Strings(alphabet, length) {
			reader, searcher := openFast(t, compressed(t, text))
			checkFastSearch(t, searcher, [][]byte{text}, append(patterns, append([]byte{alphabet[0]}, text...)))
			checkFastText(t, reader, [][]byte{text})
		}
	}
}

func TestFastOnCollections(t *testing.T) {
	all := []samples.Sample{
		samples.Trivial(), samples.Trivial(nil, nil), samples.Fibonacci(18), samples.ThueMorse(11),
		samples.Misaligned(9), samples.LeftChain(300), samples.RightChain(300),
	}
	for seed := range uint64(36) {
		docs := oracle.Collection(seed, 20<<(seed/6*3/2))
		all = append(all, compressed(t, docs...), samples.Random(seed, docs...))
		if seed%5 == 0 && seed < 25 {
			all = append(all, samples.Trivial(docs...))
		}
	}
	for i, sample := range all {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			docs := sample.Documents()
			reader, searcher := openFast(t, sample)
			checkFastSearch(t, searcher, docs, oracle.Patterns(uint64(i), docs, 60))
			checkFastText(t, reader, docs)
		})
	}
}

func TestFastCountsATerabyte(t *testing.T) {
	const k = 60
	fibonacci := []int64{1, 1}
	for len(fibonacci) <= k {
		fibonacci = append(fibonacci, fibonacci[len(fibonacci)-1]+fibonacci[len(fibonacci)-2])
	}
	reader, searcher := openFast(t, samples.Fibonacci(k))
	// Word k ends with "ab" for even k, so each b but the last starts a "ba".
	patterns := [][]byte{[]byte("a"), []byte("ab"), []byte("ba"), []byte("bb")}
	counts, want := make([]int64, 4), []int64{fibonacci[k-1], fibonacci[k-2], fibonacci[k-2] - 1, 0}
	if err := searcher.Count(t.Context(), patterns, counts); err != nil || !slices.Equal(counts, want) {
		t.Fatalf("counts are %v, %v; want %v", counts, err, want)
	}
	pattern, seen := []byte("abaababaabaab"), 0
	err := searcher.Locate(t.Context(), [][]byte{pattern}, func(_ int, hits []structures.Hit) bool {
		for _, hit := range hits {
			got := make([]byte, len(pattern))
			if err := reader.Extract(got, hit.Document, hit.Offset); err != nil || !bytes.Equal(got, pattern) {
				t.Fatalf("the hit at %d reads %q, %v", hit.Offset, got, err)
			}
		}
		seen += len(hits)
		return seen < 5000
	})
	if err != nil || seen < 5000 {
		t.Fatalf("stopped after %d hits: %v", seen, err)
	}
}

// Crafted sections may cause an error or an index out of range, but every
// query must end, and Decode must not pass a layout that answers differently.
func TestFastSurvivesNonsense(t *testing.T) {
	docs := oracle.Collection(6, 120)
	patterns := oracle.Patterns(1, docs, 20)
	segment := encodeFast(t, compressed(t, docs...))
	attempt := func(f func() error) (ok bool) {
		defer func() {
			if p := recover(); p != nil {
				if _, isRuntime := p.(runtime.Error); !isRuntime {
					panic(p)
				}
			}
		}()
		err := f()
		if err != nil && !errors.Is(err, structures.ErrCorrupt) {
			t.Fatal(err)
		}
		return err == nil
	}
	ctx := t.Context()
	for name, data := range segment {
		for i := range data {
			for _, flip := range []byte{1 << (i % 8), 0xff} {
				data[i] ^= flip
				if reader, searcher, err := segment.open(ctx); err == nil {
					attempt(func() error { return searcher.Count(ctx, patterns, make([]int64, len(patterns))) })
					attempt(func() error { return searcher.Tally(ctx, patterns, func(int, int, int64) {}) })
					attempt(func() error { return searcher.Locate(ctx, patterns, func(int, []structures.Hit) bool { return true }) })
					attempt(func() error { return reader.Extract(make([]byte, len(docs[0])-3), 0, 3) })
					attempt(func() error { _, err := reader.Newlines(0, 50); return err })
					var g *preprocess.Grammar
					var o *order.Order
					if name != "grid" && attempt(func() (err error) { g, o, err = reader.Decode(ctx); return err }) {
						if _, columns := samples.Sorted(g); slices.EqualFunc(samples.Documents(g), docs, bytes.Equal) && slices.Equal(columns, o.Columns) {
							checkFastSearch(t, searcher, docs, patterns)
						}
					}
				}
				data[i] ^= flip
			}
		}
	}
}

// Long reads copy from recent output, which must survive its ring's wrapping
// and a change of index.
func TestFastLongReads(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var readers []structures.Reader
	var texts [][][]byte
	for _, sample := range []samples.Sample{samples.Fibonacci(31), samples.ThueMorse(20), compressed(t, oracle.Collection(2, 40000)...)} {
		reader, _ := openFast(t, sample)
		readers, texts = append(readers, reader), append(texts, sample.Documents())
	}
	for trial := range 300 {
		i := trial / 20 % len(readers)
		d := rng.IntN(len(texts[i]))
		from := rng.IntN(len(texts[i][d])/2 + 1)
		want := texts[i][d][from : from+rng.IntN(len(texts[i][d])-from+1)]
		got := make([]byte, len(want))
		if err := readers[i].Extract(got, d, int64(from)); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("trial %d: %d bytes of document %d from %d are wrong: %v", trial, len(want), d, from, err)
		}
	}
}

// Past about 2^50 bytes an offset and a target no longer share a word.
func TestFastLocatesInTheLongestTexts(t *testing.T) {
	g := new(builder.Grammar)
	block := g.Add('a', 'b')
	for range 59 {
		block = g.Add(block, block)
	}
	needle := g.Add('x', 'y', 'z')
	half := g.Add(block, needle)
	g.Start = []uint32{half, half}
	_, searcher := openFast(t, samples.Sample{Grammar: g, Lengths: []int64{2<<60 + 6}})
	var got []int64
	err := searcher.Locate(t.Context(), [][]byte{[]byte("abxy")}, func(_ int, hits []structures.Hit) bool {
		for _, hit := range hits {
			got = append(got, hit.Offset)
		}
		return true
	})
	slices.Sort(got)
	if want := []int64{1<<60 - 2, 2<<60 + 1}; err != nil || !slices.Equal(got, want) {
		t.Fatalf("hits at %v, %v; want %v", got, err, want)
	}
}

func TestFastOnPeriodicPatterns(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 7))
		var text []byte
		units := []string{"ab", "aab", "abaab", "abababc", "ba"}
		for range 8 {
			text = append(text, bytes.Repeat([]byte(units[rng.IntN(2+int(seed%4))]), rng.IntN(400))...)
			text = append(text, "abc"[:rng.IntN(4)]...)
		}
		docs := [][]byte{text, text[len(text)/3:]}
		_, searcher := openFast(t, compressed(t, docs...))
		checkFastSearch(t, searcher, docs, oracle.Patterns(seed, docs, 40))
	}
}
