package structures_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func openFast(t *testing.T, sample samples.Sample) (structures.Reader, *exact.Searcher) {
	t.Helper()
	g, o := sortSample(t.Context(), sample)
	return store(t.Context(), g, o, structures.Fast{}, structures.Scan{}).mustOpen(t)
}

func TestFastOnEveryShortString(t *testing.T) {
	t.Parallel()
	for alphabet, length := range map[string]int{"a\n": 10, "\x00b\xff": 6} {
		patterns := slices.Collect(oracle.Strings(alphabet, length/2))[1:]
		for text := range oracle.Strings(alphabet, length) {
			reader, searcher := openFast(t, compressed(t, text))
			checkSearch(t, searcher, [][]byte{text}, append(patterns, append([]byte{alphabet[0]}, text...)))
			checkText(t, reader, [][]byte{text})
		}
	}
}

func TestFastOnCollections(t *testing.T) {
	t.Parallel()
	all := []samples.Sample{
		samples.Trivial(), samples.Trivial(nil, nil), samples.Fibonacci(18), samples.ThueMorse(11),
		samples.Misaligned(9), samples.LeftChain(300), samples.RightChain(300),
	}
	for seed := range uint64(36) {
		docs := collection(seed, 20<<(seed/6*3/2), 700)
		all = append(all, compressed(t, docs...), samples.Random(seed, docs...))
		if seed%5 == 0 && seed < 25 {
			all = append(all, samples.Trivial(docs...))
		}
	}
	for i, sample := range all {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			docs := sample.Documents()
			reader, searcher := openFast(t, sample)
			checkSearch(t, searcher, docs, oracle.Patterns(uint64(i), docs, 60))
			checkText(t, reader, docs)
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

// Long reads copy from recent output, which must survive its ring's wrapping
// and a change of index.
func TestFastLongReads(t *testing.T) {
	t.Parallel()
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
	t.Parallel()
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
		checkSearch(t, searcher, docs, oracle.Patterns(seed, docs, 40))
	}
}
