package main

import (
	"context"
	"fmt"
	"index/suffixarray"
	"os"
	"runtime/debug"
	"time"
)

// A searcher goes through a pattern set some number of times, and returns how
// long that took and the hits of all passes.
type searcher struct {
	who  string
	flat bool // it searches the flat text
	slow bool // it makes one pass, since as many as the others could take minutes
	run  func(passes int) (time.Duration, int64, error)
}

// peers says which of their indexes can be searched.
type peers struct {
	rIndex      map[operation]bool
	suffixArray *suffixarray.Index
}

func (t *trial) measureQueries(ctx context.Context) error {
	t.phase.notef("Patterns are repeated to fill %v", t.minRun)
	for _, v := range variants {
		if err := t.inspect(ctx, v); err != nil {
			return fmt.Errorf("%s: %w", v.who, err)
		}
	}
	p := peers{rIndex: map[operation]bool{}}
	if _, isKept := t.kept(rIndexFile); isKept || t.has("ri-build") {
		if _, err := t.keep(ctx, rIndexFile, t.buildRIndex); err != nil {
			return err
		}
		info, err := os.Stat(t.file(rIndexFile))
		if err != nil {
			return err
		}
		t.phase.add(sizeBytes, rIndex, float64(info.Size()))
		p.rIndex[count], p.rIndex[locate] = t.has("ri-count"), t.has("ri-locate")
	}
	t.log.Info("timing extraction and whole processes")
	if err := t.measureExtracts(ctx); err != nil {
		return err
	}
	if err := t.measureExtractAll(ctx, extractAllSeconds, variants[0]); err != nil {
		return err
	}
	if err := t.measureOpenCount(ctx, p.rIndex[count]); err != nil {
		return err
	}
	if t.suffixArrayFits() {
		_, err := t.keep(ctx, suffixArrayFile, t.buildSuffixArray)
		if err == nil {
			p.suffixArray, err = t.loadSuffixArray()
		}
		if err != nil {
			return err
		}
		t.phase.add(sizeBytes, suffixArray, float64(t.suffixArrayBytes()))
		defer debug.SetGCPercent(debug.SetGCPercent(15)) // or its hits would double the memory
	}
	for _, set := range t.sets {
		for _, op := range []operation{count, locate} {
			if err := t.measureSearch(ctx, search(op, set.length), op, set, t.searchers(ctx, p, op, set)); err != nil {
				return fmt.Errorf("%s, m%d: %w", op, set.length, err)
			}
		}
	}
	return nil
}

// searchers has the r-index first, or without it the layout fast.
func (t *trial) searchers(ctx context.Context, p peers, op operation, set *patternSet) (list []searcher) {
	if p.rIndex[op] {
		list = append(list, t.rIndexSearcher(ctx, op, set))
	}
	for _, v := range variants {
		if t.times(v, set) {
			list = append(list, t.searcher(ctx, v, op, set))
		}
	}
	if p.suffixArray != nil && op == locate {
		list = append(list, suffixArraySearcher(p.suffixArray, set))
	}
	return list
}

// measureSearch gives the searchers the same number of passes, so that the
// first, cold one weighs the same for each. It records their times under figure.
func (t *trial) measureSearch(ctx context.Context, figure string, op operation, set *patternSet, searchers []searcher) error {
	t.log.Info("timing", "operation", op, "m", set.length)
	passes, err := t.calibrate(&searchers[0], set)
	if err != nil {
		return fmt.Errorf("%s: %w", searchers[0].who, err)
	}
	var sides []side
	for _, s := range searchers {
		passes := passes
		if s.slow {
			passes = 1
		}
		sides = append(sides, side{s.who, func() error {
			elapsed, total, err := s.run(passes)
			if want := set.total(s.flat); total != want*int64(passes) {
				t.phase.disagreef("%s finds %.10g hits in a pass of %s over m%d, not %d", s.who, float64(total)/float64(passes), op, set.length, want)
			}
			t.phase.add(figure, s.who, micros(elapsed)/float64(passes*len(set.patterns)))
			return err
		}})
	}
	return t.interleave(ctx, t.queries, sides)
}

// calibrate returns how many passes make a run of s last long enough. Its last
// run, which may have taken many seconds, is made to serve as the next.
func (t *trial) calibrate(s *searcher, set *patternSet) (int, error) {
	const largestFile = 256 << 20
	most := max(1, largestFile/(set.length*len(set.patterns)))
	for passes := 1; ; {
		elapsed, total, err := s.run(passes)
		switch {
		case err != nil:
			return 0, err
		case elapsed > 0 && (elapsed >= t.minRun || passes == most):
			run, used := s.run, false
			s.run = func(passes int) (time.Duration, int64, error) {
				if used {
					return run(passes)
				}
				used = true
				return elapsed, total, nil
			}
			return passes, nil
		case passes == most:
			return 0, fmt.Errorf("it claims to take no time for %d passes", passes)
		}
		growth := 10.0
		if elapsed > 0 {
			growth = 1.2 * float64(t.minRun) / float64(elapsed)
		}
		passes = int(min(float64(passes)*growth+1, float64(most)))
	}
}
