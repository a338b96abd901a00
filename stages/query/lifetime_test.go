package query

import (
	"context"
	"errors"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A foreignGrid is the grid scan under another name, as a plugin would serve it.
type foreignGrid struct {
	structures.Scan
	opened, closed, calls atomic.Int64
	failure               error
}

func (g *foreignGrid) find(_ context.Context, name string) (structures.Grid, error) {
	if name != "std/scan" {
		return nil, errors.New("no such plugin")
	}
	return g, nil
}

func (g *foreignGrid) Open(ctx context.Context, section []byte) (structures.Reporter, error) {
	g.opened.Add(1)
	reporter, err := g.Scan.Open(ctx, section)
	return foreignReporter{g, reporter}, err
}

type foreignReporter struct {
	grid *foreignGrid
	structures.Reporter
}

func (r foreignReporter) Report(ctx context.Context, rectangles []structures.Rectangle, found *structures.Found) error {
	r.grid.calls.Add(1)
	return errors.Join(r.grid.failure, r.Reporter.Report(ctx, rectangles, found))
}

func (r foreignReporter) Close() error {
	r.grid.closed.Add(1)
	return nil
}

// renamed returns the index of docs, with another name for one of its stages.
func renamed(docs []source, room func() int, stage, name string) []byte {
	segments := usual.segments(docs, room)
	for _, s := range segments {
		s.Stages[slices.IndexFunc(s.Stages, func(s indexfile.Stage) bool { return s.Stage == stage })].Name = name
	}
	return encode(segments...)
}

func TestForeignGrid(t *testing.T) {
	ctx, grid := t.Context(), new(foreignGrid)
	data := renamed(small, nil, indexfile.GridStage, "std/scan")
	if _, err := open(t, data).Count(ctx, []byte("la")); !says(err, `needs grid "std/scan"`) || errors.Is(err, ErrCorrupt) {
		t.Errorf("without the grid: %v", err)
	}
	x := open(t, data, WithGrids(grid.find))
	must(x.Stats())
	must(x.Grammar(ctx, 0))
	if must(0, x.Extract(make([]byte, 3), 2, 1)); grid.opened.Load() != 0 {
		t.Error("the grid was opened before any search")
	}
	patterns := [][]byte{[]byte("LA"), []byte("BAR"), []byte("ALA")}
	must(x.CountMany(ctx, patterns))
	must(x.TallyMany(ctx, patterns))
	if must(0, x.LocateMany(ctx, patterns, func(int, []Hit) bool { return true })); grid.calls.Load() != 3 {
		t.Errorf("three searches took %d calls of the grid", grid.calls.Load())
	}
	grid.failure = errors.New("the plugin crashed")
	for _, err := range []error{second(x.Count(ctx, patterns[0])), x.Verify(ctx)} {
		if !errors.Is(err, grid.failure) || errors.Is(err, ErrCorrupt) {
			t.Errorf("with a failing grid: %v", err)
		}
	}
	if must(0, x.Close()); grid.opened.Load() != 1 || grid.closed.Load() != 1 {
		t.Errorf("the grid was opened %d times and closed %d", grid.opened.Load(), grid.closed.Load())
	}
}

func TestForeignLayoutIsAskedForAgainAfterAFailure(t *testing.T) {
	failure := errors.New("not yet")
	x := open(t, renamed(small, nil, indexfile.LayoutStage, "mine"), WithLayouts(func(context.Context, string) (structures.Layout, error) {
		return structures.Fast{}, failure
	}))
	if err := x.Extract(make([]byte, 1), 0, 0); !errors.Is(err, failure) || !says(err, `needs layout "mine"`) {
		t.Errorf("got %v", err)
	}
	failure = nil
	checkSearches(t, x, [][]byte{[]byte("la")}, func(p []byte) []Hit { return scan(small, p) })
}

func TestUseAfterClose(t *testing.T) {
	x := must(Open(save(t, usual.build(small, nil))))
	view, d := must(x.Within([]int{0})), must(x.Document(0))
	must(0, x.Close())
	must(0, view.Close())
	answers := slices.Concat(askEverything(t.Context(), x), askEverything(t.Context(), view))
	for i, a := range append(answers, answerOf(d.ReadAt(make([]byte, 1), 0)), answerOf(x.Within(nil)), answerOf(x.Grammar(t.Context(), 0))) {
		if !errors.Is(a.err, ErrClosed) {
			t.Errorf("query %d: %v", i, a.err)
		}
	}
}

func TestCloseFromWithinASearch(t *testing.T) {
	grid := new(foreignGrid)
	x := must(Open(save(t, renamed(small, every(10), indexfile.GridStage, "std/scan")), WithGrids(grid.find), WithThreads(1)))
	var hits []Hit
	for hit, err := range x.Locate(t.Context(), []byte("la")) {
		if must(0, x.Close()); grid.closed.Load() != 0 {
			t.Fatal("a grid was closed under a search")
		}
		hits = append(hits, must(hit, err))
	}
	if !slices.Equal(sorted(hits), scan(small, []byte("la"))) || grid.closed.Load() != grid.opened.Load() {
		t.Errorf("found %v; %d of %d grids were closed", hits, grid.closed.Load(), grid.opened.Load())
	}
}

func TestEveryKindOfSearchOutlastsClose(t *testing.T) {
	ctx, data := t.Context(), usual.build(small, every(10))
	matches := func(mode Mode, options MatchOptions) func(*Index, func()) error {
		return func(x *Index, found func()) error {
			q := must(Compile([][]byte{[]byte("la"), []byte("bar")}, mode))
			return x.Matches(ctx, q, options, func([]Match) bool { found(); return true })
		}
	}
	for name, search := range map[string]func(x *Index, found func()) error{
		"expressions": matches(Mode{Regex: true}, MatchOptions{Text: true}),
		"first":       matches(Mode{}, MatchOptions{First: 2}),
		"edits":       matches(Mode{Edits: 1}, MatchOptions{}),
		"lines": func(x *Index, found func()) error {
			for _, err := range x.Lines(ctx, must(Compile([][]byte{[]byte("l.")}, Mode{Regex: true})), LineOptions{}) {
				if found(); err != nil {
					return err
				}
			}
			return nil
		},
		"maximal": func(x *Index, found func()) error {
			return x.MaximalMatches(ctx, []byte("alabarxbarda"), MaximalOptions{MinLength: 4}, func(MaximalMatch) bool { found(); return true })
		},
	} {
		x, calls := must(Open(save(t, data))), 0
		if err := search(x, func() { calls++; must(0, x.Close()) }); err != nil || calls < 2 {
			t.Errorf("%s: %v after %d results", name, err, calls)
		}
	}
}

func TestConcurrentQueriesAndClose(t *testing.T) {
	docs := seededDocuments(7, 400)
	patterns := patternsOf(7, docs, 8)
	path := save(t, renamed(docs, every(500), indexfile.GridStage, "std/scan"))
	for round := range 10 {
		grid := new(foreignGrid)
		x := must(Open(path, WithGrids(grid.find), WithThreads(1+round%3)))
		var answered atomic.Int64
		var users sync.WaitGroup
		for user := range 6 {
			users.Go(func() {
				for i := user; ; i++ {
					err := checkOne(t.Context(), x, docs, patterns[i%len(patterns)], i)
					if answered.Add(1) == int64(1+20*round) {
						err = errors.Join(err, x.Close())
					}
					if err != nil && !errors.Is(err, ErrClosed) {
						t.Error(err)
					}
					if err != nil {
						return
					}
				}
			})
		}
		if users.Wait(); grid.closed.Load() != grid.opened.Load() || int(grid.opened.Load()) > len(x.searched) {
			t.Errorf("%d segments opened %d grids and closed %d", len(x.searched), grid.opened.Load(), grid.closed.Load())
		}
	}
}

// checkOne runs one of four kinds of query.
func checkOne(ctx context.Context, x *Index, docs []source, pattern []byte, kind int) error {
	want := scan(docs, pattern)
	var right bool
	var err error
	switch kind % 4 {
	case 0:
		var count int64
		count, err = x.Count(ctx, pattern)
		right = count == int64(len(want))
	case 1:
		var hits []Hit
		hits, err = x.AppendHits(ctx, nil, pattern)
		right = slices.Equal(sorted(hits), want)
	case 2:
		var tally []DocumentHits
		tally, err = x.Tally(ctx, pattern)
		right = slices.Equal(tally, tallyOf(want))
	default:
		text := make([]byte, len(docs[0].text))
		err = x.Extract(text, 0, 0)
		right = slices.Equal(text, docs[0].text)
	}
	if err == nil && !right {
		return errors.New("a wrong answer")
	}
	return err
}

func TestOneThreadStartsNoGoroutine(t *testing.T) {
	x := open(t, usual.build(small, every(5)), WithThreads(1))
	created := func() uint64 {
		sample := []metrics.Sample{{Name: "/sched/goroutines-created:goroutines"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	runtime.GC() // starts the collector's own
	before := created()
	for range 10 {
		checkSearches(t, x, [][]byte{[]byte("la"), []byte("a")}, func(p []byte) []Hit { return scan(small, p) })
	}
	// The runtime may start one for finalizers; searches would start hundreds.
	if started := created() - before; started > 5 {
		t.Errorf("%d goroutines were started", started)
	}
}

func TestStats(t *testing.T) {
	data := usual.build(small, every(25))
	x := open(t, data)
	must(x.Stats()).Segments[0].Stages[0].Options["words"].([]string)[0] = "changed by the caller"
	stats := must(x.Stats())
	sizes, total := map[string]int64{}, int64(0)
	for _, section := range stats.Sections {
		sizes[section.Name] = section.Bytes
		total += section.Bytes
	}
	if total != int64(len(data)) || stats.FileBytes != total || stats.MetadataBytes != sizes["doc-names"]+sizes["doc-case"] {
		t.Errorf("a file of %d bytes has %+v", len(data), stats)
	}
	first, second := stats.Segments[0], stats.Segments[1]
	got := []int64{stats.TextBytes, int64(stats.Documents), int64(stats.Sequences), first.TextBytes, int64(first.Documents), int64(second.FirstDocument), int64(second.Documents)}
	if want := []int64{36, 3, 1, 25, 3, 2, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if stage := first.Stages[0]; stage.Name != "repair" || stage.Options["words"].([]string)[0] != "a" {
		t.Errorf("the first stage is %+v", stage)
	}
	g := must(x.Grammar(t.Context(), 1))
	if text := samples.Documents(g); len(text) != 1 || string(text[0]) != "RALALABARDA" || stats.Symbols != first.Symbols+int64(len(g.Ends)) {
		t.Errorf("the second segment has the text %q and %d symbols", text, len(g.Ends))
	}
}
