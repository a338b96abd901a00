package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// rebuildAdvice returns a sentence if merge --rebuild would pay for the index
// at path, and otherwise "". Advice is no reason to start a plugin or to fail,
// so an index that cannot be searched here gets none.
func rebuildAdvice(ctx context.Context, path string) string {
	index, err := query.Open(path) // which refuses an address, since advice is no reason to fetch anything
	if err != nil {
		return ""
	}
	defer index.Close() //nolint:errcheck // it is only read
	if pays, err := rebuildPays(ctx, index); err != nil || !pays {
		return ""
	}
	return "The segments store much of the same text: given the memory, \"gidx-pipe merge --rebuild -o INDEX INDEX\" makes the index smaller and faster."
}

// adviseRebuild follows the summary of an append or a merge.
func (a *app) adviseRebuild(ctx context.Context, path string) {
	if a.quiet || !a.log.IsInfo() {
		return
	}
	if advice := rebuildAdvice(ctx, path); advice != "" {
		_, _ = fmt.Fprintln(a.stderr, advice)
	}
}

const (
	// sampleWindows of sampleBytes are taken from one segment and sought in another.
	// They are long enough not to occur in DNA by chance.
	sampleWindows = 32
	sampleBytes   = 20
)

// rebuildPays reports whether indexing all segments as one would clearly make
// the file smaller. That is so if the segments beside the largest take most of
// the file, and repeat text that another segment stores too.
func rebuildPays(ctx context.Context, index *query.Index) (bool, error) {
	stats, err := index.Stats()
	if err != nil || len(stats.Segments) < 3 {
		return false, err
	}
	sizes := make([]int64, len(stats.Segments))
	for i, segment := range request.SizesOf(stats).SegmentList {
		sizes[i] = segment.Bytes
	}
	if 2*slices.Max(sizes) >= stats.FileBytes {
		return false, nil
	}
	// The last two segments stand for all, so that the others need not be read.
	previous, last := stats.Segments[len(sizes)-2], stats.Segments[len(sizes)-1]
	samples, err := sampleText(index, last)
	if err != nil || len(samples) == 0 {
		return false, err
	}
	var others []int
	for document := previous.FirstDocument; document < last.FirstDocument; document++ {
		others = append(others, document)
	}
	view, err := index.Within(others)
	if err != nil {
		return false, err
	}
	counts, err := view.CountMany(ctx, samples)
	shared := slices.DeleteFunc(counts, func(count int64) bool { return count == 0 })
	return 3*len(shared) >= len(samples), err
}

// sampleText returns windows from all over a segment's documents.
func sampleText(index *query.Index, segment query.SegmentStats) (samples [][]byte, _ error) {
	for i := 0; i < sampleWindows && segment.Documents > 0; i++ {
		document := segment.FirstDocument + i*segment.Documents/sampleWindows
		length, err := index.Length(document)
		if err != nil {
			return nil, err
		} else if length < sampleBytes {
			continue
		}
		window := make([]byte, sampleBytes)
		if err := index.Extract(window, document, (length-sampleBytes)/sampleWindows*int64(i)); err != nil {
			return nil, err
		}
		samples = append(samples, window)
	}
	return samples, nil
}
