package pipeline_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func withLayout(p pipeline.Pipeline, name string) pipeline.Pipeline {
	p.Layout.Name = name
	return p
}

func stagesRun(report *pipeline.Report) (names []string) {
	for _, step := range report.Steps {
		names = append(names, step.Stage)
	}
	return names
}

func TestConvertBetweenAllLayouts(t *testing.T) {
	t.Parallel()
	layouts := registry.Builtin().Layouts.Names()
	// The second builder splits documents between segments.
	for seed, p := range []pipeline.Pipeline{{}, withBuilder(flat(700, 50))} {
		docs := oracle.Collection(uint64(seed), 500)
		archive, _ := build(t, withLayout(p, "archive"), source(docs))
		for _, from := range layouts {
			input, _ := build(t, withLayout(p, from), source(docs))
			for _, to := range layouts {
				output, converter := filepath.Join(t.TempDir(), "y.gidx"), withLayout(pipeline.Pipeline{}, to)
				report, err := converter.Convert(t.Context(), output, input)
				must(t, err)
				agree(t, output, report, docs)
				ran := stagesRun(report)
				if slices.Contains(ran, "builder") || slices.Contains(ran, "order") != (from == "archive" && to != "archive") ||
					slices.Contains(ran, "grid") != (to != "archive") {
					t.Errorf("%s to %s runs %v", from, to, ran)
				}
				converter = withLayout(converter, "archive")
				_, err = converter.Convert(t.Context(), output, output)
				must(t, err)
				if !bytes.Equal(read(t, output), read(t, archive)) {
					t.Errorf("%s to %s to archive is not the file that a build gives", from, to)
				}
			}
		}
	}
}

func TestASegmentIsWrittenAnewOnlyWithinTheBudget(t *testing.T) {
	t.Parallel()
	ctx, docs := t.Context(), [][]byte{noise(1, 900_000), []byte("old")}
	path, _ := build(t, withLayout(pipeline.Pipeline{}, "archive"), source(docs))
	before := read(t, path)
	small := withLayout(pipeline.Pipeline{Memory: 40 << 20}, "archive")
	_, removing := small.Remove(ctx, path, choose(1))
	_, converting := small.Convert(ctx, path, path)
	_, replacing := small.Replace(ctx, path, source([][]byte{[]byte("new")}))
	for _, err := range []error{removing, converting, replacing} {
		wantError(t, err, path, "segment 0", "the budget is 40 MiB", "merge --rebuild")
	}
	if !bytes.Equal(read(t, path), before) {
		t.Error("the index has changed")
	}
	// The advice of the error works.
	_, err := small.Build(ctx, path, pipeline.Indexes{path})
	must(t, err)
	_, err = small.Convert(ctx, path, path)
	must(t, err)
}

func TestConvertRefusesADamagedIndex(t *testing.T) {
	path, _ := build(t, withLayout(pipeline.Pipeline{}, "archive"), source(texts("alabaralalabarda")))
	damaged := read(t, path)
	damaged[bytes.Index(damaged, []byte("abdlr"))]++
	must(t, os.WriteFile(path, damaged, 0o666))
	if _, err := new(pipeline.Pipeline).Convert(t.Context(), path, path); !errors.Is(err, query.ErrCorrupt) || !bytes.Equal(read(t, path), damaged) {
		t.Errorf("got %v, and want damage and the file as it was", err)
	}
}

// swapping is a layout that stores only the grammar, with the roots in reverse.
type swapping struct{ structures.Archive }

func (l swapping) Encode(ctx context.Context, g *preprocess.Grammar, o *order.Order) ([]structures.Section, error) {
	swapped := *g
	swapped.Roots = slices.Clone(g.Roots)
	slices.Reverse(swapped.Roots)
	return l.Archive.Encode(ctx, &swapped, o)
}

func TestALayoutWithNoOrderIsCheckedToo(t *testing.T) {
	p := pipeline.Pipeline{Layout: pipeline.Stage[structures.Layout]{Name: "acme.swapping", Impl: swapping{}}}
	if _, report := build(t, p, source(texts("abab", "", "abab"))); slices.Contains(stagesRun(report), "order") {
		t.Errorf("it runs %v", stagesRun(report))
	}
	for _, docs := range [][][]byte{texts("abab", "baba"), texts("a", ""), texts("a", "b")} {
		_, err := p.Build(t.Context(), filepath.Join(t.TempDir(), "x.gidx"), source(docs))
		wantError(t, err, `structures "acme.swapping"`, "decodes to another grammar")
	}
}
