package pipeline_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A collection is the oracle of an index that changes: its documents, in order.
type collection []member

type member struct {
	name, source string
	text         []byte
}

func (c collection) documents() pipeline.Documents {
	return func(yield func(pipeline.Document, error) bool) {
		for _, m := range c {
			if !yield(pipeline.Document{Name: m.name, Source: m.source, Text: bytes.NewReader(m.text)}, nil) {
				return
			}
		}
	}
}

// agree compares an index with the collection, and has it verified.
func (c collection) agree(t *testing.T, path string, report *pipeline.Report) {
	t.Helper()
	var docs [][]byte
	for _, m := range c {
		docs = append(docs, m.text)
	}
	agree(t, path, report, docs)
	index, err := query.Open(path)
	must(t, err)
	defer func() { must(t, index.Close()) }()
	must(t, index.Verify(t.Context()))
	agreeInexactly(t, index, docs)
	for d, err := range index.Documents() {
		must(t, err)
		if want := c[d.Number]; d.Name != want.name || d.Source != want.source {
			t.Fatalf("document %d is %q of %q, want %q of %q", d.Number, d.Name, d.Source, want.name, want.source)
		}
	}
}

func choose(numbers ...int) func(*query.Index) ([]int, error) {
	return func(*query.Index) ([]int, error) { return numbers, nil }
}

// One seeded run of changes must leave the same documents in every layout and grid,
// whether or not documents are split between segments.
func TestALivingCollectionAgreesWithScan(t *testing.T) {
	t.Parallel()
	var seed uint64
	for _, layout := range registry.Builtin().Layouts.Names() {
		for _, grid := range registry.Builtin().Grids.Names() {
			for _, p := range []pipeline.Pipeline{{}, withBuilder(flat(150, 20))} {
				seed++
				if p.Layout.Name, p.Grid.Name = layout, grid; layout == "auto" {
					p.Layout = pipeline.Stage[structures.Layout]{Name: "archive", Impl: structures.Archive{Block: 16}}
				}
				t.Run(fmt.Sprint(layout, "-", grid, "-", seed), func(t *testing.T) { live(t, p, seed) })
			}
		}
	}
}

func live(t *testing.T, p pipeline.Pipeline, seed uint64) {
	rng, arrived := rand.New(rand.NewPCG(seed, 0)), 0
	arrive := func() (c collection) {
		for _, text := range oracle.Collection(rng.Uint64(), 120) {
			arrived++
			c = append(c, member{fmt.Sprint("doc", arrived), fmt.Sprint("sample", rng.IntN(8)), text})
		}
		return c
	}
	all := arrive()
	path, report := build(t, p, all.documents())
	for step := range 6 {
		var err error
		switch step % 3 {
		case 0: // the files of last night and new ones
			fresh := arrive()
			report, err = p.AppendNew(t.Context(), path, slices.Concat(all, fresh).documents())
			all = append(all, fresh...)
		case 1:
			// Another pipeline removes, so the stages must come from the segments.
			numbers := rng.Perm(len(all))[:rng.IntN(len(all)+1)]
			report, err = new(pipeline.Pipeline).Remove(t.Context(), path, choose(numbers...))
			for _, number := range slices.Backward(slices.Sorted(slices.Values(numbers))) {
				all = slices.Delete(all, number, number+1)
			}
		case 2:
			fresh := arrive()
			p.Force = true // some of them are empty
			report, err = p.Replace(t.Context(), path, fresh.documents())
			all = slices.DeleteFunc(all, func(old member) bool {
				return slices.ContainsFunc(fresh, func(m member) bool { return m.source == old.source })
			})
			all = append(all, fresh...)
		}
		must(t, err)
		all.agree(t, path, report)
		for _, segment := range stats(t, path).Segments {
			if !slices.ContainsFunc(segment.Stages, func(s query.Stage) bool { return s.Name == p.Layout.Name }) {
				t.Fatalf("step %d left a segment with the stages %v", step, segment.Stages)
			}
		}
	}
}

func TestRemoveLeavesNothingAndCopiesOtherSegments(t *testing.T) {
	secret := bytes.Repeat([]byte("\xf0\xf1\xf2\xf3"), 50)
	kept := collection{{"first", "public", []byte("alabaralalabarda")}, {"last", "public", []byte("alabar")}}
	path, _ := build(t, pipeline.Pipeline{}, kept.documents())
	untouched := read(t, path)
	_, err := (&pipeline.Pipeline{KeepSegments: true}).Append(t.Context(), path, collection{kept[0], {"QUIET", "WITHDRAWN", secret}, kept[1]}.documents())
	must(t, err)
	report, err := new(pipeline.Pipeline).Remove(t.Context(), path, choose(3, 3))
	must(t, err)
	slices.Concat(kept, kept).agree(t, path, report)
	rebuilt := slices.DeleteFunc(report.Steps, func(s pipeline.Step) bool { return s.Stage != "decode" })
	data := read(t, path)
	if report.Removed != 1 || len(rebuilt) != 1 || !bytes.HasPrefix(data, untouched[:len(untouched)/2]) {
		t.Errorf("%d documents were removed, and these segments rebuilt: %v", report.Removed, rebuilt)
	}
	for _, trace := range []string{"QUIET", "WITHDRAWN", "\xf0\xf1"} {
		if bytes.Contains(data, []byte(trace)) {
			t.Errorf("the file still holds %q", trace)
		}
	}
}

func TestRemoveThatFailsChangesNothing(t *testing.T) {
	path, _ := build(t, pipeline.Pipeline{}, source(texts("a", "b")))
	before, refusal := read(t, path), errors.New("no such name")
	_, err := new(pipeline.Pipeline).Remove(t.Context(), path, choose(0, 2))
	wantError(t, err, "there is no document 2")
	_, err = new(pipeline.Pipeline).Remove(t.Context(), path, func(*query.Index) ([]int, error) { return []int{0}, refusal })
	if !errors.Is(err, refusal) || !bytes.Equal(read(t, path), before) {
		t.Errorf("got %v, and %d bytes for %d", err, len(read(t, path)), len(before))
	}
}
