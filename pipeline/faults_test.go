package pipeline_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A faulty is every stage after the builder. It does the built-in's work, on
// spoiled arguments or with a spoiled result, after calling before.
type faulty struct {
	structures.Fast
	before func()
}

func (f faulty) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*preprocess.Grammar, error) {
	f.before()
	normal, err := preprocess.Normalize{}.Preprocess(ctx, g, lengths)
	slices.Reverse(normal.Roots)
	return normal, err
}

func (f faulty) Sort(ctx context.Context, g *preprocess.Grammar) (*order.Order, error) {
	f.before()
	o, err := order.ByGrammar{}.Sort(ctx, g)
	o.Rows[0] = 1 << 30 // upsets the layout and the grid too
	return o, err
}

func (f faulty) Encode(ctx context.Context, g *preprocess.Grammar, o *order.Order) ([]structures.Section, error) {
	f.before()
	swapped := *g
	swapped.Roots = []uint32{g.Roots[1], g.Roots[0]}
	return f.Fast.Encode(ctx, &swapped, o)
}

type faultyGrid struct {
	structures.Scan
	before func()
}

func (f faultyGrid) Build(ctx context.Context, points *structures.Points) ([]byte, error) {
	f.before()
	return f.Scan.Build(ctx, &structures.Points{Rows: points.Rows, RowOf: make([]uint32, len(points.RowOf)), Weights: points.Weights})
}

// spoiled returns, for each stage, a pipeline in which that stage is faulty.
func spoiled(before func()) map[string]pipeline.Pipeline {
	stage := faulty{before: before}
	return map[string]pipeline.Pipeline{
		"builder": withBuilder(func(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
			before()
			g, err := flat(-1, 0)(ctx, docs)
			if err == nil {
				g.Start[len(g.Start)-1]++
			}
			return g, err
		}),
		"preprocess": {Preprocessor: pipeline.Stage[preprocess.Preprocessor]{Name: "mine", Impl: stage}},
		"order":      {Sorter: pipeline.Stage[order.Sorter]{Name: "mine", Impl: stage}},
		"structures": {Layout: pipeline.Stage[structures.Layout]{Name: "mine", Impl: stage}},
		"grid":       {Grid: pipeline.Stage[structures.Grid]{Name: "mine", Impl: faultyGrid{before: before}}},
	}
}

var twoDocuments = source(texts("alabaralalabarda", "labarda"))

// fails runs a build over an index, and checks that nothing changed.
func fails(ctx context.Context, t *testing.T, p pipeline.Pipeline, from pipeline.Source) error {
	t.Helper()
	path, _ := build(t, pipeline.Pipeline{}, source(texts("old")))
	old := read(t, path)
	_, err := p.Build(ctx, path, from)
	files, _ := os.ReadDir(filepath.Dir(path))
	if err == nil || len(files) != 1 || !bytes.Equal(read(t, path), old) {
		t.Fatalf("got error %v and files %v; want an error and the old index alone", err, files)
	}
	return err
}

func TestStagesAreBlamed(t *testing.T) {
	for want, before := range map[string]func(){
		"its output is wrong": func() {},
		"panic: oops":         func() { panic("oops") },
		"it ended":            runtime.Goexit,
	} {
		for stage, p := range spoiled(before) {
			for p.Threads = 1; p.Threads <= 3; p.Threads++ {
				wantError(t, fails(t.Context(), t, p, twoDocuments), stage+` "mine": `+want)
			}
		}
	}
	wantError(t, fails(t.Context(), t, spoiled(func() {})["builder"], twoDocuments), `"doc1"`)
}

func TestBuilderMustReadEverything(t *testing.T) {
	for want, misread := range map[string]func(builder.Documents) error{
		"stopped reading after 0 bytes":  func(builder.Documents) error { return nil },
		"stopped reading after 16 bytes": func(d builder.Documents) error { _ = d.Next(); _, err := io.ReadAll(d); return err },
		"called Next before":             func(d builder.Documents) error { _ = d.Next(); return d.Next() },
	} {
		p := withBuilder(func(_ context.Context, docs builder.Documents) (*builder.Grammar, error) {
			return &builder.Grammar{}, misread(docs)
		})
		wantError(t, fails(t.Context(), t, p, twoDocuments), `builder "mine"`, want)
	}
}

func TestInputErrorsAreNotTheBuilders(t *testing.T) {
	swallows := withBuilder(func(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
		_, _ = flat(-1, 0)(ctx, docs)
		return &builder.Grammar{}, nil
	})
	for _, cause := range []error{errors.New("cable cut"), fmt.Errorf("cable cut: %w", io.EOF)} {
		for _, p := range []pipeline.Pipeline{{}, swallows} {
			from := source([][]byte{make([]byte, 300_000)}, func(r io.Reader) io.Reader { return io.MultiReader(r, iotest.ErrReader(cause)) })
			err := fails(t.Context(), t, p, from)
			if wantError(t, err, `document "doc0" at byte 300000: cable cut`); strings.Contains(err.Error(), "builder") {
				t.Error(err)
			}
		}
	}
	panics := pipeline.Documents(func(func(pipeline.Document, error) bool) { panic("oops") })
	wantError(t, fails(t.Context(), t, pipeline.Pipeline{}, panics), "panic: oops")
	exits := source(texts("a"), func(io.Reader) io.Reader { runtime.Goexit(); return nil })
	wantError(t, fails(t.Context(), t, pipeline.Pipeline{}, exits), "it ended its goroutine")
	wantError(t, fails(t.Context(), t, pipeline.Pipeline{}, nil), "no input")
}

func TestCancelDoesNotWaitForStageOrReader(t *testing.T) {
	for _, stage := range []string{"input", "builder", "preprocess", "order", "structures", "grid"} {
		t.Run(stage, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			hang := func() {
				cancel()
				select {
				case <-t.Context().Done():
				case <-time.After(20 * time.Second):
					t.Error("the run waited")
				}
			}
			from := twoDocuments
			if stage == "input" {
				from = func(func(pipeline.Document, error) bool) { hang() }
			}
			if err := fails(ctx, t, spoiled(hang)[stage], from); !errors.Is(err, context.Canceled) {
				t.Error(err)
			}
		})
	}
}

func TestWholeTextBuilderRefusesBeforeItRuns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "text")
	must(t, os.WriteFile(path, make([]byte, 1<<20), 0o666))
	p := pipeline.Pipeline{Force: true, Memory: 2 << 20, Observe: func(e pipeline.Event) { t.Errorf("work began: %+v", e) }}
	p.Builder.Name = "repair"
	wantError(t, fails(t.Context(), t, p, pipeline.Files{Paths: []string{path}}), `builder "repair"`, "needs about", "chunked-repair")
}

func TestOnlyAnIndexIsReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "genome.fa")
	must(t, os.WriteFile(path, []byte(">a\nACGT\n"), 0o666))
	_, err := new(pipeline.Pipeline).Build(t.Context(), path, twoDocuments)
	wantError(t, err, "genome.fa", "not a gidx index", "left as it is")
	if string(read(t, path)) != ">a\nACGT\n" {
		t.Error("the file was changed")
	}
}

func TestDamageIsNeverCarriedOver(t *testing.T) {
	t.Parallel()
	path, _ := build(t, pipeline.Pipeline{}, twoDocuments)
	whole, out := read(t, path), filepath.Join(t.TempDir(), "out.gidx")
	for i := 0; i < len(whole); i += 37 {
		damaged := bytes.Clone(whole)
		damaged[i] ^= 4
		must(t, os.WriteFile(path, damaged, 0o666))
		if _, err := new(pipeline.Pipeline).Merge(t.Context(), out, path); err == nil {
			t.Fatalf("merge copied a flip in byte %d", i)
		}
		// A rebuild need not read every section, and then repairs the index.
		if _, err := new(pipeline.Pipeline).Build(t.Context(), out, pipeline.Indexes{path}); err == nil && !bytes.Equal(read(t, out), whole) {
			t.Fatalf("a flip in byte %d changed the rebuilt index", i)
		}
	}
}

// Queries read such sections with the built-in, so the index would be unreadable.
func TestAnotherFormatUnderABuiltInsNameIsRefused(t *testing.T) {
	for blamed, p := range map[string]pipeline.Pipeline{
		`grid "wavelet"`:    {Grid: pipeline.Stage[structures.Grid]{Name: "wavelet", Impl: structures.Bose{}}},
		`structures "fast"`: {Layout: pipeline.Stage[structures.Layout]{Name: "fast", Impl: structures.Compact{}}},
	} {
		_, err := p.Build(t.Context(), filepath.Join(t.TempDir(), "x.gidx"), source(texts("alabaralalabarda")))
		wantError(t, err, blamed)
	}
}

func TestZeroValuesDoNotPanic(t *testing.T) {
	var plan pipeline.Plan
	_, err := plan.Build(t.Context(), filepath.Join(t.TempDir(), "x.gidx"), pipeline.Documents(nil))
	wantError(t, err, "no input")
	must(t, plan.Close())
}
