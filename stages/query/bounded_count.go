package query

import (
	"cmp"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

func (b *bounded) count(t task) error { return b.with(t, new(bool), (*segmentSearch).count) }
func (b *bounded) tally(t task) error { return b.with(t, new(bool), (*segmentSearch).tally) }

// A counter is a segmentSearch's state while it counts.
type counter struct {
	counts []int64 // for each variant
	add    func(variant, piece int, hits int64)
}

func (s *segmentSearch) count() error {
	about := s.found.about
	counts := append(s.counter.counts[:0], make([]int64, len(about))...)
	s.counter.counts = counts
	for from, to := 0, 0; from < len(about); from = to {
		// A variant that is wanted in only some of the pieces has to be tallied, which is
		// slower. Take the longest run that goes the same way. A tally may mix the variants
		// of a pattern up, so where their texts matter it gets them one at a time.
		filtered := s.filtered(about[from].kinds)
		for to++; to < len(about) && s.filtered(about[to].kinds) == filtered && (!filtered || !s.options.Text); {
			to++
		}
		var err error
		if !filtered {
			err = s.finder.count(s.ctx, from, to, counts[from:to])
		} else if err = s.needTable(); err == nil {
			s.offset = from
			err = s.finder.tally(s.ctx, from, to, s.counter.add)
		}
		if err != nil || s.failure != nil {
			return cmp.Or(err, s.failure)
		}
	}
	for i, count := range counts {
		switch {
		case count == 0:
		case count < 0 || count > s.TextBytes:
			return wire.Corruptf("the layout and the grid give %d occurrences in %d bytes", count, s.TextBytes)
		case s.options.Text:
			s.addText(new(s.found.match(i, true)), count)
		default:
			s.addCount(about[i].pattern, count)
		}
	}
	for i := range s.ends {
		if s.options.Text {
			s.addText(&s.ends[i], 1)
		} else {
			s.addCount(s.ends[i].Pattern, 1)
		}
	}
	return nil
}

func (s *segmentSearch) addToCount(variant, piece int, hits int64) {
	variant += s.offset
	if err := s.checkTally(piece, hits); err != nil {
		s.failure = err
	} else if s.keeps(s.found.about[variant].kinds, piece) {
		s.counter.counts[variant] += hits
	}
}

// A tallier is a segmentSearch's state while it tallies. The finder gives one pattern's
// hits as numbers for pieces, in any order and several for one piece. While they
// are few, they are listed and sorted at the end, so that a rare pattern costs
// nothing for each document. Once they are many, they are added up in an array.
type tallier struct {
	pattern int
	list    []DocumentHits // by piece
	dense   []int64        // by piece, or empty while the list is in use
	ends    []Match        // those of this pattern and the later ones
	add     func(variant, piece int, hits int64)
}

// denseShare is how many entries of the array cost as much as one of the list.
const denseShare = 32

func (s *segmentSearch) tally() error {
	if err := s.needTable(); err != nil {
		return err
	}
	s.tallier.pattern, s.tallier.ends = s.from, s.ends
	if err := s.finder.tally(s.ctx, 0, len(s.found.about), s.tallier.add); err != nil || s.failure != nil {
		return cmp.Or(err, s.failure)
	}
	s.tallyUpTo(s.to)
	return nil
}

func (s *segmentSearch) addToTally(variant, piece int, hits int64) {
	if err := s.checkTally(piece, hits); err != nil {
		s.failure = err
	} else if about := &s.found.about[variant]; hits > 0 && s.keeps(about.kinds, piece) {
		if about.pattern != s.tallier.pattern {
			s.tallyUpTo(about.pattern)
		}
		s.tallier.addHits(piece, hits, s.Pieces)
	}
}

func (t *tallier) addHits(piece int, hits int64, pieces int) {
	if len(t.dense) > 0 {
		t.dense[piece] += hits
		return
	}
	t.list = append(t.list, DocumentHits{piece, hits})
	if len(t.list) > pieces/denseShare+1 {
		t.dense = append(t.dense, make([]int64, pieces)...)
		for _, entry := range t.list {
			t.dense[entry.Document] += entry.Hits
		}
		t.list = t.list[:0]
	}
}

// tallyUpTo completes the tallies of the patterns before next.
func (s *segmentSearch) tallyUpTo(next int) {
	for t := &s.tallier; t.pattern < next; t.pattern++ {
		for ; len(t.ends) > 0 && t.ends[0].Pattern == t.pattern; t.ends = t.ends[1:] {
			t.addHits(t.ends[0].Document-s.firstDocument, 1, s.Pieces)
		}
		slices.SortFunc(t.list, func(a, b DocumentHits) int { return a.Document - b.Document })
		t.list = addUp(t.list)
		for piece, hits := range t.dense {
			if hits > 0 {
				t.list = append(t.list, DocumentHits{piece, hits})
			}
		}
		for i := range t.list {
			t.list[i].Document += s.firstDocument
		}
		s.addTally(t.pattern, slices.Clone(t.list))
		t.list, t.dense = t.list[:0], t.dense[:0]
	}
}
