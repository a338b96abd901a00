package query

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A scope relates what is found in one segment to the whole index. A layout
// knows only pieces, which are numbered from 0 in each segment. The scope turns
// those into documents, and drops the ones that a search does not want: those
// outside a view, and those of the other kind than a string is for.
type scope struct {
	target
	*searchable
	// kinds are those of all pieces. Sorts is set if the search tells nucleotides from proteins.
	kinds match.Kinds
	sorts *letters
	// needTable sets these two. Before is where piece 0 starts in its document.
	table  *indexfile.Pieces
	before int64
}

func (s *scope) setKinds(ctx context.Context, fine bool) (err error) {
	if s.kinds, s.sorts = s.endingKinds()|s.splitKind, nil; fine && s.kinds&match.Sequence != 0 {
		if s.sorts, err = s.letters(ctx); err == nil {
			s.kinds = s.sorts.kinds
		}
	}
	return err
}

// needTable loads the document table, which a plain count does without.
func (s *scope) needTable() (err error) {
	if s.table != nil {
		return nil
	}
	if s.before, err = s.Before(s.First); err == nil {
		s.table, err = s.Table()
	}
	return err
}

// pieceStarts returns the positions by which the segment's hits are sorted: that of each
// piece's document among the pieces end to end, and then their total length.
func (s *scope) pieceStarts() ([]uint64, error) {
	if starts := s.starts.Load(); starts != nil {
		return *starts, nil
	}
	if err := s.needTable(); err != nil {
		return nil, err
	}
	starts := make([]uint64, s.Pieces+1)
	for piece := range s.Pieces {
		starts[piece+1] = starts[piece] + s.table.Lengths.Get(piece)
	}
	starts[0] = uint64(-s.before)
	s.starts.Store(&starts)
	return starts, nil
}

// filtered reports whether a search in the wanted kinds of document must drop
// some of what it finds.
func (s *scope) filtered(wanted match.Kinds) bool { return s.only != nil || wanted != s.kinds }

// keeps reports whether a piece is selected, and of one of the wanted kinds.
func (s *scope) keeps(wanted match.Kinds, piece int) bool {
	switch {
	case !s.selects(piece):
		return false
	case wanted == s.kinds:
		return true
	case s.sorts != nil:
		return wanted&s.sorts.kind(piece) != 0
	case s.Continues && piece == s.Pieces-1:
		return wanted == s.splitKind
	}
	return wanted == kindOf(s.table.Sequences.Get(piece) != 0)
}

// checkTally fails unless a piece can hold so many occurrences.
func (s *scope) checkTally(piece int, hits int64) error {
	if uint(piece) >= uint(s.Pieces) || uint64(hits) > s.table.Lengths.Get(piece) {
		return wire.Corruptf("the layout gives %d occurrences in piece %d of %d, which cannot be", hits, piece, s.Pieces)
	}
	return nil
}

// inDocuments turns hits of the given length in pieces into the wanted hits in
// documents, in place. Each step is a loop of its own, so that the common case
// pays for the first alone.
func (s *scope) inDocuments(hits []Hit, length int, wanted match.Kinds) ([]Hit, error) {
	if !s.table.Lengths.Hold(hits, length) {
		return nil, wire.Corruptf("the layout and the grid give an occurrence outside its document")
	}
	if s.filtered(wanted) {
		kept := hits[:0]
		for _, hit := range hits {
			if s.keeps(wanted, hit.Document) {
				kept = append(kept, hit)
			}
		}
		hits = kept
	}
	if first, before := s.firstDocument, s.before; first > 0 || before > 0 {
		for i, hit := range hits {
			if hit.Document == 0 {
				hit.Offset += before
			}
			hits[i] = Hit{Document: hit.Document + first, Offset: hit.Offset}
		}
	}
	return hits, nil
}
