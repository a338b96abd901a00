package space

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/stages/query"
)

const (
	// windows of windowBytes are sampled from one segment and sought in another.
	// They are long enough not to occur in DNA by chance.
	windows     = 32
	windowBytes = 20
)

// RebuildPays reports whether indexing all segments as one would clearly make
// the file smaller. That is so if the segments beside the largest take most of
// the file, and repeat text that another segment stores too.
func RebuildPays(ctx context.Context, index *query.Index) (bool, error) {
	stats, err := index.Stats()
	if err != nil || len(stats.Segments) < 3 {
		return false, err
	}
	sizes := make([]int64, len(stats.Segments))
	for i, segment := range Of(stats).SegmentList {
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
	for i := 0; i < windows && segment.Documents > 0; i++ {
		document := segment.FirstDocument + i*segment.Documents/windows
		length, err := index.Length(document)
		if err != nil {
			return nil, err
		} else if length < windowBytes {
			continue
		}
		window := make([]byte, windowBytes)
		if err := index.Extract(window, document, (length-windowBytes)/windows*int64(i)); err != nil {
			return nil, err
		}
		samples = append(samples, window)
	}
	return samples, nil
}
