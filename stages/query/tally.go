package query

import (
	"cmp"
	"context"
	"slices"
)

// DocumentHits says how often a pattern occurs in a document.
type DocumentHits struct {
	// Document is the number of the document, from 0.
	Document int
	// Hits is the number of occurrences, at least 1.
	Hits int64
}

// Tally returns the documents that hold a pattern, in ascending order. Its
// time is bounded by the size of the index, however many occurrences there are.
func (x *Index) Tally(ctx context.Context, pattern []byte) ([]DocumentHits, error) {
	c, err := x.beginOne(ctx, pattern)
	if err != nil {
		return nil, err
	}
	defer c.end()
	tallies, err := c.tallyAll()
	if err != nil {
		return nil, err
	}
	return tallies[0], nil
}

// TallyMany returns the [Index.Tally] of each pattern. It shares them out among
// threads, and asks a grid about many at once.
func (x *Index) TallyMany(ctx context.Context, patterns [][]byte) ([][]DocumentHits, error) {
	c, err := x.begin(ctx, patterns)
	if err != nil {
		return nil, err
	}
	defer c.end()
	return c.tallyAll()
}

func (c *call) tallyAll() ([][]DocumentHits, error) {
	segments := len(c.searched)
	c.tallies = make([][]DocumentHits, len(c.patterns)*segments)
	if err := c.run((*call).tally); err != nil {
		return nil, err
	}
	if segments == 1 {
		return c.tallies, nil
	}
	joined := make([][]DocumentHits, len(c.patterns))
	for i := range joined {
		joined[i] = addUp(slices.Concat(c.tallies[i*segments : (i+1)*segments]...))
	}
	return joined, nil
}

// addUp merges, in place, neighbours that are of one document.
func addUp(list []DocumentHits) []DocumentHits {
	merged := list[:0]
	for _, entry := range list {
		if last := len(merged) - 1; last >= 0 && merged[last].Document == entry.Document {
			merged[last].Hits += entry.Hits
		} else {
			merged = append(merged, entry)
		}
	}
	return merged
}

func (c *call) tally(task int) error {
	segment, from, to := c.task(task)
	return c.with(c.ctx, task, new(bool), func(s *searcher) error {
		if err := s.needTable(); err != nil {
			return err
		}
		t := &s.tallier
		t.pattern, t.results = 0, make([][]DocumentHits, to-from)
		if err := s.core.Tally(c.ctx, s.strings, t.add); err != nil || t.err != nil {
			return cmp.Or(err, t.err)
		}
		t.flush(s.First)
		for number, origin := range s.origins {
			across, err := s.acrossSplit(c.ctx, number)
			if err != nil {
				return err
			}
			if result := &t.results[origin.pattern]; len(across) > 0 {
				*result = addUp(append(*result, DocumentHits{s.lastDocument(), int64(len(across))}))
			}
		}
		for i, result := range t.results {
			c.tallies[(from+i)*len(c.searched)+segment] = result
		}
		t.results = nil
		return nil
	})
}

// A tallier is a searcher's state while it tallies. The finder gives one pattern's
// hits as numbers for pieces, in any order and several for one piece. While they
// are few, they are listed and sorted at the end, so that a rare pattern costs
// nothing for each document. Once they are many, they are added up in an array.
type tallier struct {
	pattern int
	list    []DocumentHits // by piece
	dense   []int64        // by piece, or empty while the list is in use
	results [][]DocumentHits
	add     func(number, piece int, hits int64)
	err     error
}

// denseShare is how many entries of the array cost as much as one of the list.
const denseShare = 32

func (s *searcher) addToTally(number, piece int, hits int64) {
	t := &s.tallier
	if err := s.checkTally(piece, hits); err != nil {
		t.err = err
		return
	}
	if hits == 0 || !s.keeps(s.origins[number].kinds, piece) {
		return
	}
	if pattern := s.origins[number].pattern; pattern != t.pattern {
		t.flush(s.First)
		t.pattern = pattern
	}
	if len(t.dense) > 0 {
		t.dense[piece] += hits
		return
	}
	t.list = append(t.list, DocumentHits{piece, hits})
	if len(t.list) > s.Pieces/denseShare+1 {
		t.dense = append(t.dense, make([]int64, s.Pieces)...)
		for _, entry := range t.list {
			t.dense[entry.Document] += entry.Hits
		}
		t.list = t.list[:0]
	}
}

// flush stores the result of the current pattern. First is the document of
// piece 0.
func (t *tallier) flush(first int) {
	slices.SortFunc(t.list, func(a, b DocumentHits) int { return cmp.Compare(a.Document, b.Document) })
	t.list = addUp(t.list)
	for piece, hits := range t.dense {
		if hits > 0 {
			t.list = append(t.list, DocumentHits{piece, hits})
		}
	}
	for i := range t.list {
		t.list[i].Document += first
	}
	t.results[t.pattern] = append([]DocumentHits(nil), t.list...)
	t.list, t.dense = t.list[:0], t.dense[:0]
}
