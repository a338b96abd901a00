package request

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

func build(t testing.TB, docs [][]byte) *Index { return open(t, write(t, docs)) }

// write indexes documents, and returns the path.
func write(t testing.TB, docs [][]byte) string {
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
	return path
}

func open(t testing.TB, path string) *Index {
	opened, err := query.Open(path, query.WithThreads(1))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = opened.Close() })
	index, err := NewIndex(opened)
	if err != nil {
		t.Fatal(err)
	}
	return index
}

func prepare(t testing.TB, index *Index, r Request) *Search {
	s, err := index.Prepare(t.Context(), r, nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func numbered(texts [][]byte) []patterns.Pattern {
	list := make([]patterns.Pattern, len(texts))
	for i, text := range texts {
		list[i] = patterns.Pattern{ID: strconv.Itoa(i), Text: text}
	}
	return list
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
		index, output := build(t, docs), Output{Writer: &out, Threads: 1 + int(seed%3)}
		// The text has one case, so to ignore case changes only how it is searched.
		r := Request{Kind: Locate, Patterns: numbered(texts), Mode: query.Mode{BothStrands: true, IgnoreCase: seed%2 == 1}}
		for _, options := range []query.MatchOptions{{}, {Unsorted: true}, {Limit: 50}, {Unsorted: true, Limit: 1}} {
			r.Locate = options
			if _, err := prepare(t, index, r).Print(t.Context(), output, nil); err != nil {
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
		r.Kind = Count
		if _, err := prepare(t, index, r).Print(t.Context(), output, nil); err != nil || out.String() != want.String() {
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
	s := prepare(t, build(t, [][]byte{[]byte("aa")}), Request{Kind: Count})
	_, err := s.Print(t.Context(), Output{Writer: &out, Threads: 3}, func() (patterns.Pattern, error) {
		if left--; left < 0 {
			return patterns.Pattern{}, failure
		}
		return patterns.Pattern{ID: "p", Text: []byte("a")}, nil
	})
	if !errors.Is(err, failure) || out.String() != strings.Repeat("p\t2\n", 100) {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestARequestKeepsItsBytesThroughJSON(t *testing.T) {
	var every []byte
	for b := range 256 {
		every = append(every, byte(b))
	}
	want := Request{
		Kind: Grep, Patterns: []patterns.Pattern{{ID: string(every), Text: every}, {ID: `\t`, Text: []byte{}}},
		Mode:      query.Mode{BothStrands: true, Edits: 2},
		Selection: catalog.Selection{Globs: []string{string(every), `a\[`}, Sources: []string{"caf\xe9"}},
		Locate:    query.MatchOptions{First: 3}, Docs: DocsOptions{Without: true}, Mem: MemOptions{31, 2},
		Grep: GrepOptions{LineOptions: query.LineOptions{Invert: true, Limit: -1}, Report: GrepCounts},
	}
	var got Request
	data, err := json.Marshal(want)
	if err = cmp.Or(err, json.Unmarshal(data, &got)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v from %s", got, err, data)
	}
}

// Print encodes batches on several threads, and hits from parts that it keeps.
func TestPrintWritesTheRowsOfRun(t *testing.T) {
	index := build(t, [][]byte{[]byte("ACGTTGCA\nACGATGCA\n"), []byte("TTTT"), []byte("=ACGTAGCA")})
	list := []patterns.Pattern{{ID: "=a", Text: []byte("ACGTT")}, {ID: "b\xff", Text: []byte("TGCA")}}
	near := query.Mode{BothStrands: true, Mismatches: 1}
	for columns, r := range map[string]Request{
		"id count":                                        {Kind: Count},
		"id text distance hits":                           {Kind: Variants, Mode: near},
		"document start end id":                           {Kind: Locate},
		"document start end id distance strand":           {Kind: Locate, Mode: query.Mode{BothStrands: true}},
		"document start end id distance strand text":      {Kind: Locate, Mode: near, Locate: query.MatchOptions{Text: true}},
		"id document hits":                                {Kind: Docs, Docs: DocsOptions{IDs: true, Without: true}},
		"document length":                                 {Kind: Lengths},
		"document line start match text":                  {Kind: Grep},
		"document count":                                  {Kind: Grep, Grep: GrepOptions{Report: GrepCounts}},
		"query start end occurrences position1 position2": {Kind: Mem, Mem: MemOptions{3, 2}},
	} {
		r.Patterns = list
		s := prepare(t, index, r)
		for _, format := range []Format{Text, JSON, Sheet} {
			var got, want bytes.Buffer
			e := NewEncoder(&want, Style{Format: format}, index.Catalog())
			_, runErr := s.Run(t.Context(), func(rows Rows) (err error) {
				for i := 0; i < rows.Len() && err == nil; i++ {
					err = e.EncodeRow(rows, i)
				}
				return err
			})
			found, err := s.Print(t.Context(), Output{&got, Style{Format: format}, 2}, nil)
			if err = cmp.Or(runErr, e.Flush(), err); err != nil || !found || got.String() != want.String() {
				t.Errorf("%s in format %d: got %q, %v; want %q", columns, format, got.String(), err, want.String())
			}
		}
		var header bytes.Buffer
		e := NewEncoder(&header, Style{Format: Sheet}, index.Catalog())
		if err := cmp.Or(e.EncodeColumns(s), e.Flush()); err != nil || header.String() != strings.ReplaceAll(columns, " ", "\t")+"\n" {
			t.Errorf("the columns are %q, %v; want %s", header.String(), err, columns)
		}
	}
}

func TestBadRequests(t *testing.T) {
	index, two := build(t, [][]byte{[]byte("a")}), numbered([][]byte{[]byte("a"), []byte("b\nc")})
	for want, r := range map[string]Request{
		"unknown kind":            {Kind: "guess"},
		"unknown report":          {Kind: Grep, Grep: GrepOptions{Report: "guess"}},
		"no line feed":            {Kind: Grep, Patterns: two},
		"one pattern":             {Kind: Log, Patterns: two},
		"give min_length":         {Kind: Mem},
		"without needs a pattern": {Kind: Lengths, Docs: DocsOptions{Without: true}},
	} {
		if _, err := index.Prepare(t.Context(), r, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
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
	index := build(b, docs)
	for name, options := range map[string]query.MatchOptions{"sorted": {}, "unsorted": {Unsorted: true}} {
		b.Run(name, func(b *testing.B) {
			s := prepare(b, index, Request{Kind: Locate, Patterns: numbered(texts), Locate: options})
			for b.Loop() {
				if _, err := s.Print(b.Context(), Output{Writer: io.Discard, Threads: 1}, nil); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(hits*b.N)/b.Elapsed().Seconds(), "hits/s")
		})
	}
}
