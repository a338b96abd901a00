package query

import (
	"bytes"
	"context"
	"slices"
)

// A splitSearch finds the matches that start in a segment's last piece and run past its
// end, into any number of later segments. For a pattern of m bytes it extracts
// up to m-1 bytes on each side of the split. A match in that window cannot lie
// on one side, so none is found twice. The scan is Knuth, Morris and Pratt's,
// which takes O(m) time also when the pattern overlaps itself at every offset.
type splitSearch struct {
	window  []byte
	borders []int
	hits    []Hit
}

// acrossSplit returns the matches of a string that cross the end of the
// segment, in a buffer that the next call uses again.
func (s *searcher) acrossSplit(ctx context.Context, number int) ([]Hit, error) {
	pattern := s.strings[number]
	if !s.Continues || len(pattern) == 1 || s.origins[number].kinds&s.splitKind == 0 || !s.selects(s.Pieces-1) {
		return nil, nil
	}
	place, err := s.file.Place(s.lastDocument())
	if err != nil {
		return nil, err
	}
	start, split, err := s.Span(place.Number)
	if err != nil {
		return nil, err
	}
	length, err := place.Length()
	reach := int64(len(pattern) - 1)
	from, to := max(start, split-reach), min(length, split+reach)
	if err != nil || to-from <= reach {
		return nil, err
	}
	s.split.window = slices.Grow(s.split.window[:0], int(to-from))[:to-from]
	if err := s.file.extract(ctx, s.split.window, place, from); err != nil {
		return nil, err
	}
	return s.split.scan(pattern, Hit{Document: place.Number, Offset: from}), ctx.Err()
}

// scan returns the matches in the window, which starts at origin.
func (s *splitSearch) scan(pattern []byte, origin Hit) []Hit {
	first := bytes.Index(s.window, pattern)
	if first < 0 {
		return nil
	}
	// borders[i] is the length of the longest proper border of pattern[:i+1].
	s.borders = append(s.borders[:0], 0)
	// extend returns how much of the pattern is matched after one more byte.
	extend := func(matched int, b byte) int {
		for matched == len(pattern) || matched > 0 && pattern[matched] != b {
			matched = s.borders[matched-1]
		}
		if pattern[matched] == b {
			matched++
		}
		return matched
	}
	for i, b := range pattern[1:] {
		s.borders = append(s.borders, extend(s.borders[i], b))
	}
	s.hits = s.hits[:0]
	for i, matched := first, 0; i < len(s.window); i++ {
		matched = extend(matched, s.window[i])
		if matched == len(pattern) {
			s.hits = append(s.hits, Hit{Document: origin.Document, Offset: origin.Offset + int64(i+1-matched)})
		}
	}
	return s.hits
}
