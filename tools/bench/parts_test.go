package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

func TestCrossingHitsAreThoseThatDocumentsLack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		var docs [][]byte
		var flat []byte
		var separators []int64
		for range 6 {
			doc := make([]byte, rng.IntN(6))
			for i := range doc {
				doc[i] = "a\n"[rng.IntN(2)]
			}
			docs, flat = append(docs, doc), append(append(flat, doc...), '\n')
			separators = append(separators, int64(len(flat)-1))
		}
		set := patternSet{length: 1 + rng.IntN(4)}
		for pattern := range oracle.Strings("a\n", set.length) {
			if len(pattern) == set.length {
				set.patterns = append(set.patterns, pattern)
			}
		}
		if err := set.countCrossing(bytes.NewReader(flat), separators); err != nil {
			t.Fatal(err)
		}
		for i, pattern := range set.patterns {
			if want := len(oracle.Locate([][]byte{flat}, pattern)) - len(oracle.Locate(docs, pattern)); set.crossing[i] != int64(want) {
				t.Fatalf("%q crosses %q %d times, not %d", pattern, docs, want, set.crossing[i])
			}
		}
	}
}

func TestInterleave(t *testing.T) {
	for s, want := range map[schedule]string{{2, 4, 0}: "abab", {1, 3, time.Hour}: "ababab", {3, 1, time.Hour}: "ababab"} {
		var got string
		err := s.interleave(t.Context(), []side{{"a", func() error { got += "a"; return nil }}, {"b", func() error { got += "b"; return nil }}})
		if err != nil || got != want {
			t.Errorf("%v: %s, %v", s, got, err)
		}
	}
	if odd, even := median([]float64{9, 1, 2}), median([]float64{9, 1, 2, 3}); odd != 2 || even != 2.5 {
		t.Errorf("medians %v and %v", odd, even)
	}
}

func TestParseRIndex(t *testing.T) {
	const hits = "Load time : 42 milliseconds\ntotal number of occurrences  occ_t = 44722400000\n"
	if elapsed, total, err := parseRIndex(hits + "Total time : 893 milliseconds\n"); elapsed != 893*time.Millisecond || total != 44722400000 || err != nil {
		t.Error(elapsed, total, err)
	}
	for _, wrong := range []string{"", hits, "Total time : 1 milliseconds\n", hits + "Total time : 1 seconds\n"} {
		if _, _, err := parseRIndex(wrong); err == nil {
			t.Errorf("%q is accepted", wrong)
		}
	}
}

// Each figure has its own value, so a target that reads the wrong one shows.
func TestTargets(t *testing.T) {
	one, ten := newPhase(""), newPhase("")
	for what, figures := range map[string]map[string]float64{
		buildSeconds: {gidx: 2, rIndex: 40}, peakBytes: {gidx: 26, rIndex: 100}, boundBytes: {compact: 50},
		sizeBytes: {gidx: 130, compact: 64, smallest: 60, rIndex: 100}, extractMicros: {gidx: 1.6}, extractAllSeconds: {gidx: 4, zstdTool: 3},
		search(locate, 8): {gidx: 10, compact: 500, rIndex: 100}, search(locate, 32): {gidx: 25, compact: 700, rIndex: 100},
		search(locate, 128): {gidx: 1, rIndex: 100}, search(locate, 1024): {gidx: 2, rIndex: 100},
		search(count, 8): {gidx: 2, rIndex: 3}, search(count, 32): {gidx: 1, rIndex: 3}, search(count, 128): {gidx: 1, rIndex: 9},
		search(count, 1024): {gidx: 2, rIndex: 7},
	} {
		for who, figure := range figures {
			one.add(what, who, figure)
		}
	}
	ten.add(buildSeconds, gidx, 25)
	ten.add(peakBytes, gidx, 590e6)
	all := results{{Name: genomes, Phases: map[string]*phase{"": one}}, {Name: tenfold, Phases: map[string]*phase{"": ten}}}
	tally := map[string]int{}
	got := all.targetTable(buildPart.targets, tally) + all.targetTable(searchPart.targets, tally)
	if tally[met] != 7 || tally[missed] != 6 {
		t.Errorf("the verdicts are %v", tally)
	}
	for _, want := range []string{
		"≥ 20 | 20 met | not measured |", "≤ 0.25 | **0.26 missed** |", "≤ 600 |  | 590 met |", "≤ 12 |  | **12.5 missed** |",
		"≤ 1.4 | 1.3 met |", "≥ 5 | **4 missed** |", "≥ 1 | 1.5 met |", "1024, times as fast as the r-index | ≥ 3 | 3.5 met | ", "≤ 1.5 | **1.6 missed** |",
		"≥ 0.5 | 0.75 met |", "≤ 1.25 | **1.28 missed** |", "≤ 0.65 | 0.6 met |", "≤ 6 | **7 missed** |",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}

func TestAPeerCountsInItsBestWay(t *testing.T) {
	trial := &trial{phase: newPhase("")}
	err := trial.interleave(t.Context(), schedule{least: 3}, []side{{rgTool, func() error {
		trial.phase.add(rareCount, rgTool, map[bool]float64{false: 5, true: 2}[os.Getenv("GLIBC_TUNABLES") != ""])
		return nil
	}}})
	r := &result{Phases: map[string]*phase{"": trial.phase}}
	if got := r.figure(rareCount, rgTool); err != nil || got != 2 || len(trial.phase.Runs[rareCount][rgTool]) != 3 {
		t.Errorf("%v from %v: %v", got, trial.phase.Runs, err)
	}
}

func TestPairsAreThoseWithTheCoverage(t *testing.T) {
	trial := &trial{phase: newPhase("")}
	trial.comparePairs(spike, "g\ta\t99\ng\td\t99\n", "g a#1 99 0 0 0 1 80 0 0 0 0 100\ng b#2 85 0 0 0 1 100 0 0 0 0 100\ng c#3 99 0 0 0 2 80 0 0 0 0 100\n")
	if got := fmt.Sprint(trial.phase.Runs); got != "map[spike_distant:map[blastn:[1] gidx:[0]] spike_found:map[blastn:[2] gidx:[1]]]" {
		t.Error(got)
	}
}

func TestWinsOfTheRIndexAreNamed(t *testing.T) {
	p := newPhase("")
	for what, ours := range map[string]float64{sizeBytes: 11, buildSeconds: 9, search(count, 8): 12, search(locate, 8): 1} {
		p.add(what, gidx, ours)
		p.add(what, rIndex, 10)
	}
	got := results{{Name: viruses, Lengths: []int{8, 32}, Phases: map[string]*phase{"": p}}}.rIndexWins()
	if want := "- On viruses it is smaller and counts faster for m = 8.\n"; !strings.HasSuffix(got, want) {
		t.Errorf("got %q, want it to end with %q", got, want)
	}
}
