package pipeline_test

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/pipeline"
)

// mutants returns copies of a random text, each with a few more changes.
func mutants(length, count int) (docs []string) {
	rng := rand.New(rand.NewPCG(1, 2))
	text := make([]byte, length)
	for changes := 8 * length; len(docs) < count; changes = length / 200 {
		for range changes {
			text[rng.IntN(length)] = "acgt"[rng.IntN(4)]
		}
		docs = append(docs, string(text))
	}
	return docs
}

func segmentsOf(t *testing.T, path string) []*indexfile.Stored {
	t.Helper()
	file, err := indexfile.FromBytes(read(t, path))
	if err != nil {
		t.Fatal(err)
	}
	return file.Segments
}

func TestAppendingKeepsAnIndexSmall(t *testing.T) {
	t.Parallel()
	docs := texts(mutants(8000, 40)...)
	for _, layout := range []string{"auto", "archive"} {
		p := withLayout(pipeline.Pipeline{}, layout)
		path, _ := build(t, p, source(docs[:1]))
		var report *pipeline.Report
		most := 0
		for n := 2; n <= len(docs); n++ {
			var err error
			report, err = p.Append(t.Context(), path, source(docs[n-1:n]))
			must(t, err)
			_, fresh := build(t, p, source(docs[:n]))
			if most = max(most, report.Segments); 2*report.FileBytes > 3*fresh.FileBytes || report.Added != 1 || report.Documents != n {
				t.Fatalf("%s: after %d documents the report is %+v, and one build takes %d bytes", layout, n, report, fresh.FileBytes)
			}
		}
		if names := stats(t, path).Documents; names != len(docs) || most < 2 || most > 8 {
			t.Errorf("%s: there are %d documents, and were at most %d segments", layout, names, most)
		}
	}
}

func TestAppendingLeavesSomeSegmentsAlone(t *testing.T) {
	t.Parallel()
	small, docs := pipeline.Pipeline{Memory: 4 << 20}, [][]byte{noise(1, 30_000), noise(2, 30_000), noise(3, 30_000)}
	for name, c := range map[string]struct{ first, then pipeline.Pipeline }{
		"the budget closed them": {small, pipeline.Pipeline{}},
		"another layout":         {withLayout(pipeline.Pipeline{}, "compact"), pipeline.Pipeline{}},
		"asked to":               {pipeline.Pipeline{}, pipeline.Pipeline{KeepSegments: true}},
	} {
		path, _ := build(t, c.first, source(docs))
		before := segmentsOf(t, path)
		_, err := c.then.Append(t.Context(), path, source(append(docs, docs...)))
		must(t, err)
		if after := segmentsOf(t, path); len(after) < 2 || !reflect.DeepEqual(after[0].Entry, before[0].Entry) {
			t.Errorf("%s: the first of %d segments has changed", name, len(after))
		}
	}
}

func TestAutoChoosesByTheGrammarsSize(t *testing.T) {
	t.Parallel()
	named := pipeline.Pipeline{}
	named.Grid.Name = "wavelet"
	for _, c := range []struct {
		p    pipeline.Pipeline
		text []byte
		want string
	}{
		{pipeline.Pipeline{}, noise(1, 1000), "fast"},
		{pipeline.Pipeline{}, noise(1, 40_000), "archive"},
		{pipeline.Pipeline{}, bytes.Repeat(noise(1, 40_000), 300), "fast"},
		{named, noise(1, 40_000), "fast"},
	} {
		path, _ := build(t, c.p, source([][]byte{c.text}))
		if got := segmentsOf(t, path)[0].Uses("structures"); got != c.want {
			t.Errorf("%d bytes get %s, want %s", len(c.text), got, c.want)
		}
	}

	// What auto chose is not what was asked for, so an append chooses again.
	path, _ := build(t, pipeline.Pipeline{}, source([][]byte{noise(1, 40_000)}))
	config, err := pipeline.RecordedConfig(path, nil)
	must(t, err)
	plan, err := config.Resolve(t.Context(), nil)
	must(t, err)
	if plan.Layout.Name != "auto" {
		t.Errorf("the recorded layout is %s", plan.Layout.Name)
	}
}
