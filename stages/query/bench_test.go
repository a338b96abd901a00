package query

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/testkit"
)

// genomes returns sequences that each differ from an earlier one in a few places.
func genomes(count, length int) []source {
	rng := rand.New(rand.NewPCG(1, 5))
	first := make([]byte, length)
	for i := range first {
		first[i] = "ACGT"[rng.IntN(4)]
	}
	docs := []source{{"sample-0", first, true}}
	for len(docs) < count {
		text := slices.Clone(docs[rng.IntN(len(docs))].text)
		for range 2 {
			text[rng.IntN(length)] = "ACGTn"[rng.IntN(5)]
		}
		docs = append(docs, source{fmt.Sprint("sample-", len(docs)), text, true})
	}
	return docs
}

// bare returns what the library wraps, for the first segment.
func bare(x *Index) *exact.Searcher {
	ctx, s := context.Background(), x.segments[0]
	return must(s.newExactFinder(ctx, must(s.searchable(ctx)))).(*exact.Searcher)
}

// Each benchmark stands beside the same work done by the layout and the grid
// alone. The difference is what this package costs.
func BenchmarkOverhead(b *testing.B) {
	ctx, docs := context.Background(), genomes(2000, 5000)
	x := open(b, usual.build(docs, nil), WithThreads(1))
	core, reader := bare(x), must(x.segments[0].reader(ctx))
	patterns, absent := [][]byte{docs[0].text[100:132]}, [][]byte{[]byte("XX")}
	counts, text := make([]int64, 1), make([]byte, 100)
	var hits []Hit
	keep := func(_ int, batch []Hit) bool { hits = append(hits, batch...); return true }
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"absent/library", func() { must(x.Count(ctx, absent[0])) }},
		{"absent/layout", func() { must(0, core.Count(ctx, absent, counts)) }},
		{"count/library", func() { must(x.Count(ctx, patterns[0])) }},
		{"count/layout", func() { must(0, core.Count(ctx, patterns, counts)) }},
		{"locate/library", func() { hits = must(x.AppendHits(ctx, hits[:0], patterns[0])) }},
		{"locate/layout", func() { hits = hits[:0]; must(0, core.Locate(ctx, patterns, keep)) }},
		{"extract/library", func() { must(0, x.Extract(text, 1500, 2000)) }},
		{"extract/layout", func() { must(0, reader.Extract(text, 1500, 2000)) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for hits = hits[:0]; b.Loop(); {
				c.run()
			}
			if len(hits) > 0 {
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(hits)), "ns/hit")
			}
		})
	}
}

func BenchmarkSegments(b *testing.B) {
	docs := genomes(2000, 5000)
	patterns := make([][]byte, 100)
	for i := range patterns {
		patterns[i] = docs[0].text[40*i:][:32]
	}
	for _, segments := range []int{1, 4, 16} {
		data := usual.build(docs, every(2000*5000/segments+7))
		for _, threads := range []int{1, 2} {
			x := open(b, data, WithThreads(threads))
			b.Run(fmt.Sprintf("count/segments=%d/threads=%d", segments, threads), func(b *testing.B) {
				for b.Loop() {
					must(x.CountMany(b.Context(), patterns))
				}
			})
			b.Run(fmt.Sprintf("locate/segments=%d/threads=%d", segments, threads), func(b *testing.B) {
				for b.Loop() {
					must(0, x.LocateMany(b.Context(), patterns, func(int, []Hit) bool { return true }))
				}
			})
		}
	}
}

func BenchmarkOpenAndCount(b *testing.B) {
	for _, documents := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprint(documents), func(b *testing.B) {
			path := save(b, usual.build(genomes(documents, 10), nil))
			b.ReportAllocs()
			for b.Loop() {
				x := must(Open(path))
				must(x.Count(b.Context(), []byte("ACGTAC")))
				must(0, x.Close())
			}
		})
	}
}

func TestQueriesAllocateNothing(t *testing.T) {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		testkit.Lacking(t, "the race detector empties pools at random")
	}
	ctx, docs := t.Context(), genomes(50, 300)
	pattern, text := bytes.ToLower(docs[0].text[100:120]), make([]byte, 300)
	for _, room := range []func() int{nil, every(4010)} {
		x := open(t, usual.build(docs, room), WithThreads(1))
		var hits []Hit
		for name, run := range map[string]func(){
			"Count":      func() { must(x.Count(ctx, pattern)) },
			"AppendHits": func() { hits = must(x.AppendHits(ctx, hits[:0], pattern)) },
			"Extract":    func() { must(0, x.Extract(text, 13, 0)) },
			"Line":       func() { must(x.Line(13, 200)) },
		} {
			if allocations := testing.AllocsPerRun(50, run); allocations > 0 {
				t.Errorf("%s allocates %v times in %d segments", name, allocations, len(x.searched))
			}
		}
	}
}

func TestOpeningAndCountingTakeNoHeapPerDocument(t *testing.T) {
	allocated := func(documents int) uint64 {
		data := usual.build(slices.Repeat(genomes(1, 10), documents), nil)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		must(open(t, data).Count(t.Context(), []byte("AC")))
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if few, many := allocated(10), allocated(50_000); many > few+20_000 {
		t.Errorf("10 documents take %d bytes, and 50,000 take %d", few, many)
	}
}

func TestAHugeQueryLeavesNoBuffers(t *testing.T) {
	located := open(t, usual.build(small, nil))
	err := located.Serial().LocateMany(t.Context(), slices.Repeat([][]byte{[]byte("xx")}, manyPatterns), func(int, []Hit) bool { return true })
	if err != nil || located.segments[0].searches.Get() != nil {
		t.Errorf("the buffers were kept after locating %d patterns, or that failed: %v", manyPatterns, err)
	}
	// A pattern in lower case is copied. One in upper case fills only the finder's buffers.
	for _, c := range []struct {
		count, size int
		letter      string
	}{{1, maxPooled + 1, "x"}, {2, maxPooledAfterMany, "x"}, {1, maxPooled / 4, "A"}} {
		x, count := open(t, usual.build(small, nil)), c.count
		must(x.CountMany(t.Context(), slices.Repeat([][]byte{bytes.Repeat([]byte(c.letter), c.size)}, count)))
		if x.segments[0].searches.Get() != nil {
			t.Errorf("the buffers were kept after %d patterns of %d bytes", count, c.size)
		}
	}
}
