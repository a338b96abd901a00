package query

// A match of bounded length either lies within a piece, where the grammar has it, or
// runs over a piece's end, where only the text shows it. This file and its neighbours
// bounded_*.go answer the three questions for every such search: they ask a finder for
// the first sort, add the second, keep what the view selects, and turn pieces into documents.

import (
	"context"
	"errors"
	"math"
	"sort"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/stages"
)

// A boundedSearch is the part of an engine that is particular to one sort of match.
type boundedSearch interface {
	// find sets s.found and s.finder for the matches of s.strands that lie within a piece.
	find(s *segmentSearch) error
	// inText returns the way to find the same matches in plain text.
	inText(of *strands) textSearch
	scans(s *segment) bool
	spreads() bool
}

// bounded is the engine for a boundedSearch.
type bounded struct{ boundedSearch }

func (*bounded) parts([]target) [][]target { return nil }

// A finder gives the occurrences of the variants in [from, to) of a segment's search. It
// numbers them from 0 in each call, and goes through them in order. Its hits are in pieces.
type finder interface {
	// count adds the number of each variant's occurrences to counts.
	count(ctx context.Context, from, to int, counts []int64) error
	// tally calls add with numbers that sum to the occurrences in each piece. It may give
	// those of a variant as an earlier one's that has the same pattern and kinds.
	tally(ctx context.Context, from, to int, add func(variant, piece int, hits int64)) error
	// locate passes every occurrence to yield, until that returns false.
	locate(ctx context.Context, from, to int, yield func(variant int, hits []Hit) bool) error
}

// A segmentSearch is a task of a bounded engine. It is pooled by its segment, and the
// state of the finder's callbacks is in its fields, so that an exact search allocates nothing.
type segmentSearch struct {
	task
	scope
	// strands are the strings that are searched for, and found the variants that match
	// them. In an exact search they are the same.
	strands strands
	found   *variants
	finder  finder
	ends    []Match // the matches that run over the end of a piece, sorted
	// room is the memory left for places, if they are held for later tasks.
	room *room

	exact   exactFinder    // once it is needed
	climber stages.Climber // the same
	window  window

	// A callback of the finder gets its variants numbered from offset, and sets failure.
	offset  int
	failure error
	counter counter
	tallier tallier
	locator locator
}

// with calls do with the search of a task, or in turn with that of each batch of its
// patterns. A panic becomes an error about damage, unless *inCallback is set.
func (b *bounded) with(t task, inCallback *bool, do func(*segmentSearch) error) error {
	return t.part[0].Guard(inCallback, func() error {
		if t.held != nil && t.held[t.number] != nil {
			s := t.held[t.number]
			s.task = t
			defer s.unpin()
			return do(s)
		}
		return inBatches(t.from, t.to, func(from, to int) error {
			t.from, t.to = from, to
			s, err := b.open(t, nil)
			if err == nil {
				err = do(s)
			}
			if err == nil { // one that failed or panicked may be in any state
				s.release()
			}
			return err
		})
	})
}

// open finds the variants and the matches at ends for a task.
func (b *bounded) open(t task, shared *room) (*segmentSearch, error) {
	in := t.part[0]
	s, _ := in.searches.Get().(*segmentSearch)
	if s == nil {
		searchable, err := in.searchable(t.ctx)
		if err != nil {
			return nil, err
		}
		s = &segmentSearch{scope: scope{searchable: searchable}}
		s.counter.add, s.tallier.add, s.locator.take, s.locator.pass = s.addToCount, s.addToTally, s.takeHits, s.passHits
	}
	s.task, s.target, s.room = t, in, shared
	if err := s.setKinds(t.ctx, t.fine); err != nil {
		return nil, err
	}
	s.strands.list(&t.search, t.from, t.to, s.kinds)
	if err := b.find(s); err != nil {
		return nil, err
	}
	return s, s.findEnds(b)
}

// hold opens each segment that the engine scans for all the call's current patterns, and
// keeps the results for the tasks that follow.
func (b *bounded) hold(c *call) error {
	if c.held = nil; c.last-c.first == 1 {
		return nil
	}
	shared, held := newRoom(c.last-c.first), make([]*segmentSearch, c.numParts())
	err := c.run(func(t task) error {
		in := t.part[0]
		if !b.scans(in.segment) {
			return nil
		}
		return in.Guard(new(bool), func() (err error) {
			if held[t.number], err = b.open(t, shared); err == nil {
				held[t.number].unpin()
				c.residents.keep(in.segment)
			}
			return err
		})
	})
	c.held = held
	return err
}

// maxPlaceBytes bounds the memory for the places of several patterns. Those of one are
// bounded only by the grammar. Tests lower it.
var maxPlaceBytes int64 = 128 << 20

var errTooManyPlaces = errors.New("too many places for one batch of patterns")

// A room is the bytes that the places of a batch of patterns may still take.
type room struct{ atomic.Int64 }

func newRoom(patterns int) *room {
	r := new(room)
	if r.Store(maxPlaceBytes); patterns == 1 {
		r.Store(math.MaxInt64)
	}
	return r
}

// roomForPlaces returns the room that s shares with other segments, or else one of its own.
func (s *segmentSearch) roomForPlaces() *room {
	if s.room == nil {
		return newRoom(s.to - s.from)
	}
	return s.room
}

func (r *room) take(bytes int) error {
	if r.Add(-int64(bytes)) < 0 {
		return errTooManyPlaces
	}
	return nil
}

// inBatches calls do for the patterns in [from, to). It takes them all at once, because
// they share a scan, and fewer if do fails with errTooManyPlaces.
func inBatches(from, to int, do func(from, to int) error) error {
	for size := to - from; from < to; {
		size = min(size, to-from)
		switch err := do(from, from+size); {
		case err == nil:
			from += size
		case errors.Is(err, errTooManyPlaces):
			size = (size + 7) / 8
		default:
			return err
		}
	}
	return nil
}

// variantsOf returns the range of s.found that is of the patterns in [from, to).
func (s *segmentSearch) variantsOf(from, to int) (first, last int) {
	all := s.found.about
	if len(all) == 0 || all[0].pattern >= from && all[len(all)-1].pattern < to {
		return 0, len(all)
	}
	start := func(pattern int) int {
		return sort.Search(len(all), func(i int) bool { return all[i].pattern >= pattern })
	}
	return start(from), start(to)
}

// unpin lets go of the rules of a segment that may be dropped from memory.
func (s *segmentSearch) unpin() {
	if s.scans() {
		s.exact = nil
	}
	if !s.hasGrid {
		s.climber = nil
	}
}

// A segmentSearch goes back to its pool only if its buffers are within these sizes, so
// that one huge query does not keep its memory live. The second, lower limit holds at the
// end of a call with several patterns, beside whose work new buffers cost little. The
// buffers that every locate needs are not counted, or the two strands of one pattern would
// get new ones each time. So after locating manyPatterns none is kept.
const (
	maxPooled          = 1 << 20
	maxPooledAfterMany = 32 << 10
	manyPatterns       = 512
)

func (s *segmentSearch) release() {
	limit := maxPooled
	if s.to == len(s.patterns) && s.to > 1 {
		limit = maxPooledAfterMany
		if s.hits.yield != nil && s.to >= manyPatterns {
			return
		}
	}
	s.unpin()
	size := cap(s.strands.upper) + s.strands.scanner.Footprint() + s.window.footprint() + matchBytes*cap(s.ends) +
		16*cap(s.tallier.list) + 8*cap(s.tallier.dense)
	if finder, tells := s.exact.(interface{ Footprint() int }); tells {
		size += finder.Footprint()
	}
	if size <= limit {
		clear(s.strands.texts)
		s.task, s.found, s.finder, s.climber, s.strands.matcher = task{}, nil, nil, nil, nil
		s.searches.Put(s)
	}
}
