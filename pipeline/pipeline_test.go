package pipeline_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/query"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got error %v, want one with %q", err, part)
		}
	}
}

func read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

// source names documents by their number, and reads them through wrap, if any.
func source(docs [][]byte, wrap ...func(io.Reader) io.Reader) pipeline.Documents {
	return func(yield func(pipeline.Document, error) bool) {
		for i, doc := range docs {
			text := io.Reader(bytes.NewReader(doc))
			for _, w := range wrap {
				text = w(text)
			}
			if !yield(pipeline.Document{Name: fmt.Sprint("doc", i), Text: text}, nil) {
				return
			}
		}
	}
}

func texts(docs ...string) [][]byte {
	list := make([][]byte, len(docs))
	for i, doc := range docs {
		list[i] = []byte(doc)
	}
	return list
}

func noise(seed byte, length int) []byte {
	text := make([]byte, length)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(text)
	return text
}

// build writes an index in a new directory.
func build(t testing.TB, p pipeline.Pipeline, from pipeline.Source) (string, *pipeline.Report) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "x.gidx")
	report, err := p.Build(t.Context(), path, from)
	must(t, err)
	return path, report
}

func stats(t testing.TB, path string) query.Stats {
	t.Helper()
	index, err := query.Open(path)
	must(t, err)
	s, err := index.Stats()
	must(t, err)
	must(t, index.Close())
	return s
}

// agree compares an index and its report with a plain scan of docs.
func agree(t testing.TB, path string, report *pipeline.Report, docs [][]byte) {
	t.Helper()
	s := stats(t, path)
	got := fmt.Sprint(report.Documents, report.Segments, report.TextBytes, report.FileBytes)
	if want := fmt.Sprint(len(docs), len(s.Segments), len(bytes.Join(docs, nil)), len(read(t, path))); got != want || s.Documents != len(docs) {
		t.Fatalf("the report says %s, want %s; the index has %d documents", got, want, s.Documents)
	}
	index, err := query.Open(path)
	must(t, err)
	defer func() { must(t, index.Close()) }()
	for doc, err := range index.Documents() {
		must(t, err)
		text, err := io.ReadAll(doc.NewReader())
		must(t, err)
		if !bytes.Equal(text, docs[doc.Number]) {
			t.Fatalf("document %d is %.40q, want %.40q", doc.Number, text, docs[doc.Number])
		}
	}
	for _, pattern := range oracle.Patterns(1, docs, 20) {
		hits, err := index.AppendHits(t.Context(), nil, pattern)
		must(t, err)
		slices.SortFunc(hits, func(a, b query.Hit) int {
			return slices.Compare([]int64{int64(a.Document), a.Offset}, []int64{int64(b.Document), b.Offset})
		})
		if want := oracle.Locate(docs, pattern); !slices.EqualFunc(hits, want, func(a query.Hit, b oracle.Hit) bool { return a == query.Hit(b) }) {
			t.Fatalf("%.40q has %d hits, want %d", pattern, len(hits), len(want))
		}
	}
}

type builderFunc func(context.Context, builder.Documents) (*builder.Grammar, error)

func (f builderFunc) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	return f(ctx, docs)
}

func withBuilder(f builderFunc) pipeline.Pipeline {
	return pipeline.Pipeline{Builder: pipeline.Stage[builder.Builder]{Name: "mine", Impl: f}}
}

// flat returns a builder with no rules that ends its segment, unless after is
// negative, on reading that many bytes.
func flat(after int, slack int64) builderFunc {
	return func(_ context.Context, docs builder.Documents) (*builder.Grammar, error) {
		var g builder.Grammar
		for err := docs.Next(); err != io.EOF; err = docs.Next() { //nolint:errorlint // the contract says io.EOF
			for err == nil {
				if len(g.Start) == after {
					docs.(builder.Segmenter).EndSegment(slack)
				}
				var b [1]byte
				if _, err = io.ReadFull(docs, b[:]); err == nil {
					g.Start = append(g.Start, uint32(b[0]))
				}
			}
			if err != io.EOF { //nolint:errorlint // as above
				return nil, err
			}
		}
		return &g, nil
	}
}

func TestBuildAgreesWithScan(t *testing.T) {
	t.Parallel()
	for _, layout := range registry.Builtin().Layouts.Names() {
		for seed := range uint64(8) {
			var p pipeline.Pipeline
			p.Layout.Name, p.Threads = layout, 1+int(seed%4)
			docs := oracle.Collection(seed, 2000)
			path, report := build(t, p, source(docs))
			agree(t, path, report, docs)
		}
	}
	for _, docs := range [][][]byte{nil, texts(""), texts("", "", "a", "")} {
		path, report := build(t, pipeline.Pipeline{}, source(docs))
		agree(t, path, report, docs)
	}
}

func TestWhereSegmentsEnd(t *testing.T) {
	for _, c := range []struct {
		docs  []string
		after int
		slack int64
		want  string // bytes and pieces of each segment
	}{
		{[]string{"abcde", "fg"}, 3, 2, "5/1 2/1"},
		{[]string{"abcde", "fg"}, 3, 1 << 62, "5/1 2/1"},
		{[]string{"abcde", "fg"}, 3, 1, "4/1 3/2"},
		{[]string{"abcdefg"}, 2, 0, "2/1 2/1 2/1 1/1"},
		{[]string{"ab", "", "cd"}, 2, 0, "2/1 2/2"},
		{[]string{"abc"}, 0, -1, "1/1 1/1 1/1"},
		{[]string{"", ""}, 0, 0, "0/1 0/1"},
	} {
		docs := texts(c.docs...)
		path, report := build(t, withBuilder(flat(c.after, c.slack)), source(docs))
		agree(t, path, report, docs)
		var got []string
		for _, segment := range stats(t, path).Segments {
			got = append(got, fmt.Sprint(segment.TextBytes, "/", segment.Documents))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestSegmentsAnswerAsOneAndRebuildToOne(t *testing.T) {
	t.Parallel()
	for seed := range uint64(10) {
		docs := oracle.Collection(seed, 200)
		path, report := build(t, withBuilder(flat(5+7*int(seed), int64(seed%5*9))), source(docs))
		agree(t, path, report, docs)
		_, err := new(pipeline.Pipeline).Build(t.Context(), path, pipeline.Indexes{path})
		must(t, err)
		if direct, _ := build(t, pipeline.Pipeline{}, source(docs)); !bytes.Equal(read(t, path), read(t, direct)) {
			t.Fatalf("seed %d: the rebuilt index differs from one built at once", seed)
		}
	}
}

func TestBudgetGivesSameBytesForAnyThreadsAndReads(t *testing.T) {
	t.Parallel()
	docs := [][]byte{noise(1, 60_000), {}, noise(2, 1000), noise(3, 20_000)}
	path, report := build(t, pipeline.Pipeline{Memory: 4 << 20, Threads: 1}, source(docs))
	agree(t, path, report, docs)
	if report.Segments < 3 {
		t.Fatalf("%d segments: the first document was not split", report.Segments)
	}
	for i, wrap := range []func(io.Reader) io.Reader{iotest.HalfReader, iotest.DataErrReader} {
		other, _ := build(t, pipeline.Pipeline{Memory: 4 << 20, Threads: 2 + 5*i}, source(docs, wrap))
		if !bytes.Equal(read(t, path), read(t, other)) {
			t.Errorf("variant %d gives other bytes", i)
		}
	}
}

func TestMetadataEndsSegments(t *testing.T) {
	docs := make([][]byte, 5000)
	path, report := build(t, pipeline.Pipeline{Memory: 1 << 20}, source(docs))
	agree(t, path, report, docs)
	if report.Segments < 3 {
		t.Errorf("%d segments", report.Segments)
	}
}

func TestAppendAndMerge(t *testing.T) {
	t.Parallel()
	first, second := oracle.Collection(1, 900), oracle.Collection(2, 900)
	p := withBuilder(flat(200, 0))
	appended, _ := build(t, p, source(first))
	merged, _ := build(t, p, source(first))
	other, _ := build(t, p, source(second))
	empty, _ := build(t, p, source(nil))

	report, err := p.Append(t.Context(), appended, source(second))
	must(t, err)
	agree(t, appended, report, slices.Concat(first, second))
	report, err = p.Merge(t.Context(), merged, merged, empty, other)
	must(t, err)
	agree(t, merged, report, slices.Concat(first, second))
	if !bytes.Equal(read(t, appended), read(t, merged)) {
		t.Error("append and merge give different files")
	}
	report, err = new(pipeline.Pipeline).Build(t.Context(), merged, pipeline.Indexes{empty, other, empty, merged, empty})
	must(t, err)
	agree(t, merged, report, slices.Concat(second, first, second))
}

func TestConcurrentAppendsLoseNothing(t *testing.T) {
	path, _ := build(t, pipeline.Pipeline{}, source(texts("old")))
	var writers sync.WaitGroup
	for range 6 {
		writers.Go(func() {
			if _, err := new(pipeline.Pipeline).Append(t.Context(), path, source(texts("new"))); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	if got := stats(t, path).Documents; got != 7 {
		t.Errorf("%d documents, want 7", got)
	}
}

func TestEventsAndReport(t *testing.T) {
	var started []string
	var finished []pipeline.Step
	p := pipeline.Pipeline{Observe: func(e pipeline.Event) {
		switch e.Kind {
		case pipeline.Started:
			started = append(started, strings.TrimSpace(e.Step.Stage+" "+e.Step.Name))
		case pipeline.Finished:
			finished = append(finished, e.Step)
		}
	}}
	path, report := build(t, p, source(texts("alabaralalabarda")))
	slices.Sort(started)
	const want = "builder chunked-repair,grid scan,input,order grammar,output,preprocess normalize,structures fast"
	if strings.Join(started, ",") != want || len(finished) != len(started) || !slices.Equal(finished, report.Steps) {
		t.Fatalf("started %q, finished %v, reported %v", started, finished, report.Steps)
	}
	s := stats(t, path)
	for _, step := range finished {
		if step.Bytes <= 0 || step.Stage == "input" && step.Bytes != 16 || step.Stage == "output" && step.Bytes != s.FileBytes ||
			step.Stage == "preprocess" && fmt.Sprint(step.Symbols, step.GrammarSize, step.Height) != fmt.Sprint(s.Symbols, s.GrammarSize, s.Height) {
			t.Errorf("wrong figures in %+v", step)
		}
	}
}

type standalone struct{ builderFunc }

func (standalone) DocumentName() string { return "imported" }

func TestStandaloneBuilder(t *testing.T) {
	var p pipeline.Pipeline
	p.Builder.Name = "mine"
	p.Builder.Impl = standalone{func(context.Context, builder.Documents) (*builder.Grammar, error) {
		var g builder.Grammar
		ab := g.Add('a', 'b')
		g.Start = []uint32{ab, ab, 'c'}
		return &g, nil
	}}
	path, report := build(t, p, nil)
	agree(t, path, report, texts("ababc"))
	_, err := p.Build(t.Context(), path, source(texts("x")))
	wantError(t, err, `builder "mine" reads no input`)
	_, err = new(pipeline.Pipeline).Build(t.Context(), path, pipeline.Indexes{path}) // which checks the CRC
	must(t, err)
}
