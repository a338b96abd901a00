package query

// A match whose context runs over an end of a piece is in no rule. It is found in the text
// around that end, and belongs to the piece in which it starts.

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

// A textSearch finds the matches of some strands in plain text.
type textSearch struct {
	// reach is the length of the longest context, less one.
	reach int64
	// looksAround says that a context can be longer than its match.
	looksAround bool
	// newFinder returns the function for one goroutine.
	newFinder func(of *strands) textFinder
}

// A textFinder appends the matches of strands in text, as if that were a whole document.
// It may leave out those whose context ends before from or starts after to.
type textFinder func(of *strands, dst []match.Match, text []byte, from, to int) []match.Match

// A window finds matches in stretches of documents, and keeps its buffers between them.
type window struct {
	strands *strands
	textSearch
	find textFinder

	start   int64 // of text in its document
	text    []byte
	matches []match.Match
	hits    []Hit
}

func (w *window) use(of *strands, search textSearch) {
	w.strands, w.textSearch, w.find = of, search, search.newFinder(of)
}

func (w *window) footprint() int { return cap(w.text) + 48*cap(w.matches) + 16*cap(w.hits) }

// search appends the matches around a range of a document for which keep is true. It is
// given a match's start, and the range of its context. The range may be empty. It needs
// the guard of the document's file.
func (w *window) search(ctx context.Context, dst []Match, in place, from, to int64, withText bool, keep func(start, contextFrom, contextTo int64) bool) ([]Match, error) {
	length, err := in.Length()
	if err != nil {
		return dst, err
	}
	kind, err := in.kind()
	if w.strands.fine && kind != match.Plain {
		kind, err = in.fineKind(ctx)
	}
	if err != nil {
		return dst, err
	}
	w.start = max(0, from-w.reach)
	size := min(length, to+w.reach) - w.start
	w.text = slices.Grow(w.text[:0], int(size))[:size]
	if err := in.extract(ctx, w.text, w.start); err != nil {
		return dst, err
	}
	w.matches = w.find(w.strands, w.matches[:0], w.text, int(from-w.start), int(to-w.start))
	for _, m := range w.matches {
		v, start := w.strands.about[m.Pattern], w.start+int64(m.Start)
		if v.kinds&kind != 0 && keep(start, w.start+int64(m.From), w.start+int64(m.To)) {
			v.distance, v.length = int32(m.Distance), m.End-m.Start
			shape := v.match(w.text[m.Start:m.End], withText)
			dst = shape.appendAt(dst, in.number(), start)
		}
	}
	return dst, ctx.Err()
}

// endTaskPieces is how many pieces a thread searches the ends of at a time.
const endTaskPieces = 1 << 9

// findEnds sets s.ends. Only a piece that continues in the next segment has any, unless
// contexts reach beyond their matches, and so beyond the ends of every document.
func (s *segmentSearch) findEnds(b boundedSearch) (err error) {
	s.ends = s.ends[:0]
	if s.strands.matcher == nil && !s.Continues {
		return nil
	}
	search := b.inText(&s.strands)
	if search.looksAround {
		err = s.findEveryEnd(search)
	} else if s.Continues {
		s.window.use(&s.strands, search)
		s.ends, err = s.appendEnds(s.ends, &s.window, s.Pieces-1)
		s.window.find = nil
	}
	slices.SortFunc(s.ends, compareMatches)
	return err
}

func (s *segmentSearch) findEveryEnd(search textSearch) error {
	lists, room := make([][]Match, (s.Pieces+endTaskPieces-1)/endTaskPieces), s.roomForPlaces()
	err := s.inParallel(len(lists), func(task int) (err error) {
		var w window
		w.use(&s.strands, search)
		for piece := task * endTaskPieces; piece < min((task+1)*endTaskPieces, s.Pieces) && err == nil; piece++ {
			before := len(lists[task])
			if lists[task], err = s.appendEnds(lists[task], &w, piece); err == nil {
				err = room.take(matchBytes * (len(lists[task]) - before))
			}
		}
		return err
	})
	s.ends = slices.Concat(lists...)
	return err
}

// appendEnds appends the matches that start in a piece, and whose context is not within it.
func (s *segmentSearch) appendEnds(dst []Match, w *window, piece int) ([]Match, error) {
	start, end, err := s.Span(s.First + piece)
	if err != nil || start == end || !s.selects(piece) || w.reach == 0 {
		return dst, err
	}
	in, err := s.placeOf(piece)
	if err == nil && w.looksAround {
		dst, err = w.search(s.ctx, dst, in, start, start, s.options.Text, func(at, from, to int64) bool {
			return start <= at && from < start && start < to && to <= end
		})
	}
	if err != nil {
		return dst, err
	}
	return w.search(s.ctx, dst, in, end, end, s.options.Text, func(at, _, to int64) bool {
		return start <= at && at < end && to > end
	})
}

// inParallel does the steps of a task that spreads, each under the segment's guard.
func (s *segmentSearch) inParallel(steps int, do func(step int) error) error {
	return parallel.Do(s.threads, steps, func(_, step int) error {
		return s.Guard(new(bool), func() error { return do(step) })
	})
}
