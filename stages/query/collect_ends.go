package query

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
)

// endTaskPieces is how many pieces a thread searches the ends of at a time.
const endTaskPieces = 1 << 9

// atEnds finds the matches whose context is not within one piece, and so is in no
// rule. It runs into the next segment or, if the matcher looks around its
// matches, past the start or the end of a document.
func (c *collector) atEnds(ctx context.Context, matcher match.Matcher) error {
	first := 0
	if !matcher.LooksAround() {
		if !c.Continues {
			return nil
		}
		first = c.Pieces - 1
	}
	_, longest := matcher.Context()
	return c.inParallel((c.Pieces-first+endTaskPieces-1)/endTaskPieces, func(task int) error {
		w := endWindow{collector: c, find: matcher.NewFinder(), reach: int64(longest - 1)}
		from := first + task*endTaskPieces
		for piece := from; piece < min(from+endTaskPieces, c.Pieces); piece++ {
			start, end, err := c.Span(c.First + piece)
			if err != nil {
				return err
			}
			if start == end || !c.selects(piece) {
				continue
			}
			// A context belongs to the piece that it starts in. One that starts before
			// the document belongs to the first.
			if start == 0 && matcher.LooksAround() {
				if err := w.search(ctx, piece, -w.reach, 0); err != nil {
					return err
				}
			}
			if err := w.search(ctx, piece, start, end); err != nil {
				return err
			}
		}
		return nil
	})
}

// An endWindow searches the text around the ends of pieces.
type endWindow struct {
	*collector
	find    match.Finder
	reach   int64 // of a context to either side of an end
	text    []byte
	matches []match.Match
}

// search lists the matches whose context starts in [start, end) of a piece's
// document, and runs past end.
func (w *endWindow) search(ctx context.Context, piece int, start, end int64) error {
	place, err := w.file.Place(w.First + piece)
	if err != nil {
		return err
	}
	length, err := place.Length()
	if err != nil {
		return err
	}
	from, to := max(0, end-w.reach), min(length, end+w.reach)
	w.text = slices.Grow(w.text[:0], int(to-from))[:to-from]
	if err := w.file.extract(ctx, w.text, place, from); err != nil {
		return err
	}
	w.matches = w.find(w.matches[:0], w.text)
	for _, m := range w.matches {
		number := w.strands[m.Pattern]
		owned := start <= from+int64(m.From) && from+int64(m.From) < end && from+int64(m.To) > end
		if !owned || !w.keeps(w.engine.strands[number].kinds&w.kinds, piece) {
			continue
		}
		if err := w.add(record{number, int32(m.Distance), string(w.text[m.Start:m.End]), true, place.Number, from + int64(m.Start)}); err != nil {
			return err
		}
	}
	return ctx.Err()
}
