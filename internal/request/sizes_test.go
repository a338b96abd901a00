package request

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/query"
)

// mutants yields 300 copies of a random sequence, each with a few more changes.
func mutants(yield func(pipeline.Document, error) bool) {
	rng, text := rand.New(rand.NewPCG(1, 2)), make([]byte, 10_000)
	for number, changes := 0, 10*len(text); number < 300; number, changes = number+1, 10 {
		for range changes {
			text[rng.IntN(len(text))] = "ACGT"[rng.IntN(4)]
		}
		if !yield(pipeline.Document{Name: fmt.Sprint("sample", number), Text: bytes.NewReader(slices.Clone(text))}, nil) {
			return
		}
	}
}

func TestEstimatesAreNearTheRealSizes(t *testing.T) {
	names, reports := slices.DeleteFunc(registry.Builtin().Layouts.Names(), func(name string) bool { return name == "auto" }), map[string]Sizes{}
	for _, name := range names {
		var p pipeline.Pipeline
		p.Layout.Name = name
		path := filepath.Join(t.TempDir(), "x.gidx")
		if _, err := p.Build(t.Context(), path, pipeline.Documents(mutants)); err != nil {
			t.Fatal(err)
		}
		index, err := query.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		stats, err := index.Stats()
		if closeErr := index.Close(); err != nil || closeErr != nil {
			t.Fatal(err, closeErr)
		}
		reports[name] = SizesOf(stats)
	}
	for from, report := range reports {
		if len(report.Layouts) != len(names) {
			t.Errorf("%v are not the layouts %v", report.Layouts, names)
		}
		for _, to := range report.Layouts {
			ratio := float64(to.Bytes) / float64(reports[to.Name].FileBytes)
			if to.Exact != (to.Name == from) || to.Exact && ratio != 1 || ratio < 0.75 || ratio > 1.25 {
				t.Errorf("from %s: %+v is %.2f times the real size", from, to, ratio)
			}
		}
	}
}

func TestBoundIsSummedOverSegments(t *testing.T) {
	segment := query.SegmentStats{Symbols: 256, GrammarSize: 1000, TextBytes: 1 << 16}
	r := SizesOf(query.Stats{TextBytes: 1 << 17, FileBytes: 1 << 13, Segments: []query.SegmentStats{segment, {}, segment}})
	if want := int64(2 * (2*1000*8 + 1000*16 + 256*8) / 8); r.BoundBytes != want || r.BitsPerTextByte != 0.5 {
		t.Errorf("bound %d and %v bits, want %d and 0.5", r.BoundBytes, r.BitsPerTextByte, want)
	}
}
