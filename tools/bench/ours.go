package main

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/gidx-pipe/gidx/internal/cli/compare"
	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/system/meter"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A variant is one of our configurations.
type variant struct {
	who, file string
	set       []string
}

// variants has the layout fast first. The smallest settings are those that
// docs/layouts.md advises.
var variants = []variant{
	{gidx, "fast.gidx", []string{"structures.use=fast"}},
	{compact, "compact.gidx", []string{"structures.use=compact"}},
	{smallest, "smallest.gidx", []string{
		"structures.use=compact", "structures.options.tries=false", "structures.options.epsilon=0.03",
		"structures.options.sample=256", "structures.options.phrase_sample=16",
	}},
}

const (
	// slowHits is the number of a set's hits beyond which a pass of the compact
	// layout would take too long.
	slowHits = 30_000_000
	// Of a set that is not timed, only this many patterns are checked.
	spotCounts, spotHits = 100, 10
)

func (t *trial) build(ctx context.Context, v variant) (meter.Usage, error) {
	t.log.Info("building", "index", v.who)
	argv := []string{t.binary, "build", "--quiet", "--force", "-o", t.file(v.file)}
	for _, setting := range v.set {
		argv = append(argv, "--set", setting)
	}
	usage, err := execute(ctx, nil, append(argv, "--", t.inputFile())...)
	t.built[v.file] = err == nil
	return usage, err
}

// index returns the path of a variant's index. It builds the index unless this
// run has, so that the file is always that of the code as it is now.
func (t *trial) index(ctx context.Context, v variant) (path string, err error) {
	if !t.built[v.file] {
		_, err = t.build(ctx, v)
	}
	return t.file(v.file), err
}

// times reports whether a variant is timed on a set: the compact ones only where
// a target or the plot asks for it.
func (t *trial) times(v variant, set *patternSet) bool {
	if v.who == gidx {
		return true
	}
	wanted := set == t.typical() || v.who == compact && set.length <= 32
	return wanted && set.total(false) <= slowHits
}

// inspect checks a variant's answers, and measures its size after that use.
func (t *trial) inspect(ctx context.Context, v variant) (err error) {
	path, err := t.index(ctx, v)
	if err != nil {
		return err
	}
	t.log.Info("checking", "index", v.who)
	runtime.GC() // with the next, empties every sync.Pool
	before := compare.LiveHeap()
	index, err := query.Open(path, query.WithThreads(1))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, index.Close()) }()
	for _, set := range t.sets {
		if err := t.checkAnswers(ctx, index, v, set); err != nil {
			return err
		}
	}
	length, err := index.Length(0)
	if err == nil {
		err = index.Extract(make([]byte, min(length, 10000)), 0, 0)
	}
	heap := max(0, compare.LiveHeap()-before)
	stats, statsErr := index.Stats()
	t.phase.add(sizeBytes, v.who, float64(stats.FileBytes-stats.MetadataBytes+heap))
	t.phase.add(heapBytes, v.who, float64(heap))
	t.phase.add(boundBytes, v.who, float64(request.SizesOf(stats).BoundBytes))
	return errors.Join(err, statsErr)
}

// checkAnswers holds counts, and the three figures of the hits, against a set's
// expected ones. It reports the first pattern that is wrong.
func (t *trial) checkAnswers(ctx context.Context, index *query.Index, v variant, set *patternSet) error {
	counted, located := set.patterns, set.patterns
	if !t.times(v, set) {
		counted, located = counted[:min(len(counted), spotCounts)], located[:min(len(located), spotHits)]
	}
	counts, err := index.CountMany(ctx, counted)
	if err != nil {
		return err
	}
	got, lastSeen := make([]answer, len(located)), slices.Repeat([]int{-1}, index.NumDocuments())
	err = index.LocateMany(ctx, located, func(pattern int, hits []query.Hit) bool {
		a := &got[pattern]
		for _, hit := range hits {
			if a.hits, a.offsetSum = a.hits+1, a.offsetSum+hit.Offset; lastSeen[hit.Document] != pattern {
				a.documents, lastSeen[hit.Document] = a.documents+1, pattern
			}
		}
		return true
	})
	for i, want := range set.expected[:len(counts)] {
		if counts[i] != want.hits {
			t.phase.disagreef("%s counts pattern %d of m%d %d times, not %d", v.who, i+1, set.length, counts[i], want.hits)
			break
		} else if i < len(got) && got[i] != want {
			t.phase.disagreef("%s locates pattern %d of m%d as %+v, not %+v", v.who, i+1, set.length, got[i], want)
			break
		}
	}
	return err
}

// searcher opens the index afresh for each run, as a peer's process must.
func (t *trial) searcher(ctx context.Context, v variant, op operation, set *patternSet) searcher {
	return searcher{who: v.who, slow: v.who != gidx, run: func(passes int) (elapsed time.Duration, total int64, err error) {
		index, err := query.Open(t.file(v.file), query.WithThreads(1))
		if err != nil {
			return 0, 0, err
		}
		defer func() { err = errors.Join(err, index.Close()) }()
		_, err = index.Count(ctx, set.patterns[0]) // which loads what opening put off
		var stored []query.Hit
		start := time.Now()
		for pass := 0; pass < passes && err == nil; pass++ {
			var counts []int64
			if op == count {
				counts, err = index.CountMany(ctx, set.patterns)
			} else {
				current := -1
				err = index.LocateMany(ctx, set.patterns, func(pattern int, hits []query.Hit) bool {
					if pattern != current {
						current, stored = pattern, stored[:0]
					}
					stored, total = append(stored, hits...), total+int64(len(hits))
					return true
				})
			}
			for _, n := range counts {
				total += n
			}
		}
		return time.Since(start), total, err
	}}
}

// measureExtracts takes the figure that gidx-pipe bench gives.
func (t *trial) measureExtracts(ctx context.Context) error {
	var sides []side
	for _, v := range variants {
		sides = append(sides, side{v.who, func() error {
			perRange, err := compare.TimeExtract(ctx, t.file(v.file), 100, t.minRun)
			t.phase.add(extractMicros, v.who, perRange)
			return err
		}})
	}
	return t.interleave(ctx, t.queries, sides)
}
