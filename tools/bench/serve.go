package main

import (
	"context"
	"encoding/hex"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	countsPerSecond  = "serve_counts_per_s"
	countMillis      = "serve_count_p99_ms"
	crowdedMillis    = "serve_crowded_count_p99_ms"
	slowMillis       = "serve_slow_search_ms"
	firstHitsMillis  = "serve_first_hits_ms"
	firstLinesMillis = "serve_first_lines_ms"
	mixedMinutes     = "serve_mixed_minutes"
	mixedRequests    = "serve_mixed_requests"
	earlyMemory      = "serve_early_bytes"
	lateMemory       = "serve_late_bytes"
)

const (
	countClients = 32
	// slowClients keep the server at its default limit of slow searches.
	slowClients = 8
	loadTime    = 3 * time.Second
)

var servePart = &part{
	name: "serve", title: "Serving", collections: []string{genomes, history, bacteria, services},
	measure: (*trial).measureServer,
	targets: []target{
		{"`serve`: exact counts a second, from 32 clients", []string{genomes}, atLeast, 10_000, scaled(countsPerSecond, 1)},
		{"Their 99th percentile, ms", []string{genomes}, atMost, 20, scaled(countMillis, 1)},
		{"That of one client beside 8 slow searches, ms", []string{genomes}, atMost, 20, scaled(crowdedMillis, 1)},
		{"The first 100 of millions of hits, ms", []string{genomes, history, bacteria, services}, atMost, 100, scaled(firstHitsMillis, 1)},
		{"The first page of their lines, ms", []string{history, services}, atMost, 100, scaled(firstLinesMillis, 1)},
		{"Memory under mixed load: the last quarter's peak over the second's", []string{genomes}, atMost, 1.1,
			func(r *result, _ results) float64 { return r.figure(lateMemory, gidx) / r.figure(earlyMemory, gidx) }},
	},
	tables: func(all results) string {
		rows := [][]string{{"Collection", "Slow search, ms", "Mixed load, minutes", "Its requests", "Second quarter, MB", "Last quarter, MB"}}
		for _, r := range all {
			if figure := func(what string) float64 { return r.figure(what, gidx) }; !math.IsNaN(figure(mixedMinutes)) {
				rows = append(rows, []string{r.Name, cell(figure(slowMillis)), cell(figure(mixedMinutes)), cell(figure(mixedRequests)),
					cell(figure(earlyMemory) / 1e6), cell(figure(lateMemory) / 1e6)})
			}
		}
		return table(1, rows)
	},
}

func (t *trial) measureServer(ctx context.Context) error {
	t.phase.Method = "The clients keep their connections, on loopback, and share the cores with the server. " +
		"A first page is the slowest, by the median of three requests, for some patterns of one to three bytes with a million hits or more: " +
		"as they are, in any case, and as an expression with one letter more. In sequences it is also asked for six bases with two mismatches or edits"
	path, err := t.index(ctx, variants[0])
	if err != nil {
		return err
	}
	return withServer(ctx, t.binary, path, func(s *runningServer) error {
		steps := []func(context.Context, *runningServer) error{t.measureFirstPages}
		if t.name == genomes {
			steps = append(steps, t.measureCounts, t.measureCrowded, t.measureMixedLoad)
		}
		for _, step := range steps {
			if err := step(ctx, s); err != nil {
				return err
			}
		}
		return nil
	})
}

func withPattern(pattern []byte) string { return "?hex&pattern=" + hex.EncodeToString(pattern) }

// countRequest returns what asks for one count of the typical set, and checks it.
func (t *trial) countRequest(ctx context.Context, s *runningServer) func(*rand.Rand) error {
	set := t.typical()
	return func(rng *rand.Rand) error {
		i := rng.IntN(len(set.patterns))
		return s.wantCount(ctx, set.patterns[i], set.expected[i].hits)
	}
}

func (t *trial) measureCounts(ctx context.Context, s *runningServer) error {
	for range 3 {
		began := time.Now()
		times, err := generateLoad(ctx, countClients, loadTime, t.countRequest(ctx, s))
		if err != nil {
			return err
		}
		t.phase.add(countsPerSecond, gidx, float64(len(times))/time.Since(began).Seconds())
		t.phase.add(countMillis, gidx, percentile(times, 99))
	}
	return nil
}

// measureCrowded times counts while slow searches keep every core busy.
func (t *trial) measureCrowded(ctx context.Context, s *runningServer) error {
	var slow, quick []time.Duration
	err := together(func() (err error) {
		slow, err = generateLoad(ctx, slowClients, loadTime, func(rng *rand.Rand) error {
			_, err := s.get(ctx, "histogram?both_strands&pattern="+string("ACGT"[rng.IntN(4)]))
			return unlessBusy(err)
		})
		return err
	}, func() (err error) {
		quick, err = generateLoad(ctx, 1, loadTime, t.countRequest(ctx, s))
		return err
	})
	if err == nil {
		t.phase.add(slowMillis, gidx, percentile(slow, 50))
		t.phase.add(crowdedMillis, gidx, percentile(quick, 99))
	}
	return err
}

// commonPatterns returns short starts of the typical patterns that have millions of hits.
func (t *trial) commonPatterns(ctx context.Context, s *runningServer) (common [][]byte, _ error) {
	const wanted, candidates = 8, 100
	patterns := t.typical().patterns
	for i, pattern := range patterns[:min(candidates, len(patterns))] {
		start := pattern[:min(1+i%3, len(pattern))]
		hits, err := s.count(ctx, start)
		if err != nil {
			return nil, err
		}
		isNew := !slices.ContainsFunc(common, func(other []byte) bool { return slices.Equal(other, start) })
		if hits >= 1e6 && isNew && !slices.Contains(start, '\n') && len(common) < wanted {
			common = append(common, start)
		}
	}
	return common, nil
}

func (t *trial) measureFirstPages(ctx context.Context, s *runningServer) error {
	common, err := t.commonPatterns(ctx, s)
	if err != nil || len(common) == 0 {
		return err
	}
	t.phase.notef("The first pages of %s are of %q", t.name, common)
	var searches []string
	for _, pattern := range common {
		searches = append(searches, withPattern(pattern), withPattern(pattern)+"&ignore_case", withPattern([]byte(regexp.QuoteMeta(string(pattern))+"."))+"&regex")
	}
	// These are the page's own requests.
	if t.name == history || t.name == services {
		if err := t.timeFirstPages(ctx, s, firstLinesMillis, "lines%s&limit=50&context=2", searches); err != nil {
			return err
		}
	} else {
		searches = append(searches, withPattern(t.typical().patterns[0][:6])+"&mismatches=2", withPattern(t.typical().patterns[0][:6])+"&edits=2")
	}
	return t.timeFirstPages(ctx, s, firstHitsMillis, "locate%s&limit=100", searches)
}

// timeFirstPages records the time of the slowest search. Each must give some rows.
func (t *trial) timeFirstPages(ctx context.Context, s *runningServer, what, format string, searches []string) error {
	var slowest float64
	for _, search := range searches {
		request, times := fmt.Sprintf(format, search), make([]time.Duration, 3)
		for i := range times {
			began := time.Now()
			body, err := s.get(ctx, request)
			if err != nil {
				return err
			}
			times[i] = time.Since(began)
			if !strings.HasPrefix(body, `{"rows":[{`) {
				t.phase.disagreef("%s gives no rows", request)
			}
		}
		if median := percentile(times, 50); median > slowest {
			slowest = median
			t.log.Info("the slowest so far", "request", request, "ms", median)
		}
	}
	t.phase.add(what, gidx, slowest)
	return nil
}

// measureMixedLoad follows the server's own memory, without the pages of the mapped
// file, while it answers every kind of request. The first quarter lets its heap settle.
func (t *trial) measureMixedLoad(ctx context.Context, s *runningServer) error {
	if t.mixedLoad < time.Second {
		t.leaveOut("--mixed-load is under a second")
		return nil
	}
	if _, err := s.memory(); err != nil {
		t.leaveOut("this system does not tell a process's memory in /proc")
		return nil
	}
	patterns := t.typical().patterns
	request := func(rng *rand.Rand) error {
		whole := withPattern(patterns[rng.IntN(len(patterns))])
		short := whole[:len(withPattern(nil))+2*(1+rng.IntN(4))]
		choices := []string{
			"count" + whole, "locate" + short, "locate" + whole + "&format=bed", "docs" + whole + "&without", "docs?limit=25",
			"variants" + whole + "&ignore_case&edits=2&both_strands", "locate" + whole + "&mismatches=2", "histogram" + whole, "lines" + whole,
			"grep" + whole + "&count&regex", "mem" + whole + "&min_length=12&positions=5", "stats",
		}
		// One client in ten does not wait for its answer.
		patience := time.Minute
		if rng.IntN(10) == 0 {
			patience = time.Duration(rng.IntN(5000)) * time.Microsecond
		}
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		if _, err := s.get(ctx, choices[rng.IntN(len(choices))]); ctx.Err() == nil || patience == time.Minute {
			return unlessBusy(err)
		}
		return nil
	}
	var peaks [4]float64
	var times []time.Duration
	err := together(func() (err error) {
		times, err = generateLoad(ctx, slowClients, t.mixedLoad, request)
		return err
	}, func() error {
		const samples = 400
		for i := 0; i < samples && ctx.Err() == nil; i++ {
			time.Sleep(t.mixedLoad / samples)
			bytes, err := s.memory()
			if err != nil {
				return err
			}
			peaks[i*len(peaks)/samples] = max(peaks[i*len(peaks)/samples], bytes)
		}
		return nil
	})
	t.phase.add(mixedMinutes, gidx, t.mixedLoad.Minutes())
	t.phase.add(mixedRequests, gidx, float64(len(times)))
	t.phase.add(earlyMemory, gidx, peaks[1])
	t.phase.add(lateMemory, gidx, peaks[3])
	return err
}
