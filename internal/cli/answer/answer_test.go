package answer

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

func build(t testing.TB, docs [][]byte) *query.Index {
	path := filepath.Join(t.TempDir(), "test.gidx")
	_, err := new(pipeline.Pipeline).Build(t.Context(), path, pipeline.Documents(func(yield func(pipeline.Document, error) bool) {
		for i, doc := range docs {
			if !yield(pipeline.Document{Name: fmt.Sprint("document", i), Text: bytes.NewReader(doc)}, nil) {
				return
			}
		}
	}))
	if err != nil {
		t.Fatal(err)
	}
	index, err := query.Open(path, query.WithThreads(1))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = index.Close() })
	return index
}

func numbered(texts [][]byte) Patterns {
	list := make([]patterns.Pattern, len(texts))
	for i, text := range texts {
		list[i] = patterns.Pattern{ID: strconv.Itoa(i), Text: text}
	}
	return List(list)
}

// scanRows returns the rows of a pattern on both strands, by a plain scan.
func scanRows(docs [][]byte, id int, pattern []byte) (rows []string) {
	type hit struct {
		document, variant int
		offset            int64
	}
	var hits []hit
	for strand, text := range [][]byte{pattern, dna.Opposite(pattern)} {
		for _, h := range oracle.Locate(docs, text) {
			hits = append(hits, hit{h.Document, strand, h.Offset})
		}
	}
	slices.SortStableFunc(hits, func(a, b hit) int { return cmp.Or(a.document-b.document, int(a.offset-b.offset)) })
	for _, h := range hits {
		rows = append(rows, fmt.Sprintf("document%d\t%d\t%d\t%d\t0\t%c\n", h.document, h.offset, int(h.offset)+len(pattern), id, "+-"[h.variant]))
	}
	return rows
}

func TestLocateAndCountAgreeWithAScan(t *testing.T) {
	for seed := range uint64(12) {
		docs := oracle.Collection(seed, 300)
		for _, doc := range docs {
			for i, c := range doc {
				doc[i] = "ATCG"[c%4]
			}
		}
		texts := slices.DeleteFunc(oracle.Patterns(seed, docs, 40), func(p []byte) bool { return dna.Stray(p) >= 0 })
		var out bytes.Buffer
		s := Search{Index: build(t, docs), Out: &out, Threads: 1 + int(seed%3), Mode: query.Mode{BothStrands: true}, Scans: seed%2 == 1}
		for _, options := range []query.MatchOptions{{}, {Unsorted: true}, {Limit: 50}, {Unsorted: true, Limit: 1}} {
			if _, err := s.Locate(t.Context(), numbered(texts), options); err != nil {
				t.Fatal(err)
			}
			for id, text := range texts {
				want := scanRows(docs, id, text)
				got := make([]string, min(len(want), cmp.Or(int(options.Limit), math.MaxInt)))
				for i := range got {
					got[i], _ = out.ReadString('\n')
				}
				if options.Unsorted {
					slices.Sort(got)
					slices.Sort(want)
				}
				if !isSubsequence(got, want) {
					t.Fatalf("seed %d, %+v, pattern %q: got %q, want from %q", seed, options, text, got, want)
				}
			}
			if out.Len() > 0 {
				t.Fatalf("seed %d, %+v: too many rows: %q", seed, options, out.String())
			}
		}
		var want strings.Builder
		for id, text := range texts {
			fmt.Fprintf(&want, "%d\t%d\n", id, len(scanRows(docs, id, text)))
		}
		if err := s.Count(t.Context(), numbered(texts)); err != nil || out.String() != want.String() {
			t.Fatalf("seed %d: counts %q, %v; want %q", seed, out.String(), err, want.String())
		}
	}
}

func isSubsequence(part, whole []string) bool {
	for _, row := range whole {
		if len(part) > 0 && part[0] == row {
			part = part[1:]
		}
	}
	return len(part) == 0
}

func TestPatternsBeforeAnErrorAreAnswered(t *testing.T) {
	var out bytes.Buffer
	failure, left := errors.New("failure"), 100
	err := Search{Index: build(t, [][]byte{[]byte("aa")}), Out: &out, Threads: 3}.Count(t.Context(), func() (patterns.Pattern, error) {
		if left--; left < 0 {
			return patterns.Pattern{}, failure
		}
		return patterns.Pattern{ID: "p", Text: []byte("a")}, nil
	})
	if !errors.Is(err, failure) || out.String() != strings.Repeat("p\t2\n", 100) {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestAppendDecimal(t *testing.T) {
	for i := range int64(20000) {
		for _, n := range []int64{i, i * 1e4, i*10001 + 1, 1e8 - i, math.MaxInt64 - i} {
			if got := string(appendDecimal([]byte("x"), n)); got != "x"+strconv.FormatInt(n, 10) {
				t.Fatalf("%d is spelled %q", n, got)
			}
		}
	}
}

func BenchmarkLocate(b *testing.B) {
	rng, genome := rand.New(rand.NewPCG(1, 1)), make([]byte, 30000)
	for i := range genome {
		genome[i] = "ACGT"[rng.IntN(4)]
	}
	docs := make([][]byte, 1000)
	for i := range docs {
		genome[rng.IntN(len(genome))] = "ACGT"[rng.IntN(4)]
		docs[i] = slices.Clone(genome)
	}
	var texts [][]byte
	var hits int
	for i := range 100 {
		texts = append(texts, genome[100*i:][:6])
		hits += len(oracle.Locate(docs, texts[i]))
	}
	s := Search{Index: build(b, docs), Out: io.Discard, Threads: 1}
	for name, options := range map[string]query.MatchOptions{"sorted": {}, "unsorted": {Unsorted: true}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := s.Locate(b.Context(), numbered(texts), options); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(hits*b.N)/b.Elapsed().Seconds(), "hits/s")
		})
	}
}
