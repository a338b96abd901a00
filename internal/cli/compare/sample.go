package compare

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/gidx-pipe/gidx/stages/query"
)

// A Sample is a repeatable choice of patterns from a text.
type Sample struct {
	Count  int
	Length int64
	Seed   uint64
}

// From returns substrings of the index at path, uniform over the places where
// one fits. If no document is that long they are as long as the longest, and an
// empty text gives none.
func (s Sample) From(ctx context.Context, path string) (patterns [][]byte, err error) {
	index, err := query.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, index.Close()) }()
	lengths, longest := make([]int64, index.NumDocuments()), int64(0)
	for d := range lengths {
		if lengths[d], err = index.Length(d); err != nil {
			return nil, err
		}
		longest = max(longest, lengths[d])
	}
	length := min(s.Length, longest)
	if length == 0 {
		return nil, nil
	}
	before := make([]int64, len(lengths)+1) // the places in earlier documents
	for d := range lengths {
		before[d+1] = before[d] + max(0, lengths[d]-length+1)
	}
	rng := rand.New(rand.NewPCG(s.Seed, 0))
	for range s.Count {
		place, pattern := rng.Int64N(before[len(lengths)]), make([]byte, length)
		next, _ := slices.BinarySearch(before, place+1)
		if err := errors.Join(ctx.Err(), index.Extract(pattern, next-1, place-before[next-1])); err != nil {
			return nil, err
		}
		patterns = append(patterns, pattern)
	}
	return patterns, nil
}
