package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
)

// LineOptions say which lines [Index.Lines] gives, and [Index.CountLines] counts.
type LineOptions struct {
	// Invert selects the lines that have no match.
	Invert bool
	// Limit, if positive, selects only the first so many of each document.
	Limit int64
	// Before and After ask for so many lines of context around each selected
	// one. CountLines ignores them.
	Before, After int64
}

// A Line is a line of a document. It holds no text, since a line can be a whole
// chromosome. Its methods read that, and work only in the turn of the loop that
// was given the Line.
type Line struct {
	// Document is the number of the document, from 0.
	Document int
	// Number is the line's, from 1.
	Number int64
	// Start and End are offsets in the document, from 0. End is that of the line
	// feed, or else the document's length.
	Start, End int64
	// Selected is false for a line of context.
	Selected bool

	walk *lineWalk
}

// A Span is the range of a document from Start up to End.
type Span struct {
	Start, End int64
}

// Lines yields the lines that match any pattern of a query, as grep selects
// them, in the order of the text. A line ends at a line feed, and a sequence is
// one line. After an error, which comes with a zero Line, it yields nothing more.
//
// It extracts only text near the lines that it yields. The query's [Mode] may
// have Regex, Basic, IgnoreCase, Word and Line set, and nothing else.
func (x *Index) Lines(ctx context.Context, q *Query, options LineOptions) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		err := x.searchLines(ctx, q, options, listLines, func(s *expressionSearch) error {
			w := &lineWalk{expressionSearch: s, LineOptions: options, yield: yield}
			return s.eachDocument(w.document)
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(Line{}, err)
		}
	}
}

// CountLines yields each document in which [Index.Lines] selects a line, in
// ascending order, with the number of those lines as its Hits. It is much
// faster than counting them, and ends early if the loop does.
func (x *Index) CountLines(ctx context.Context, q *Query, options LineOptions) iter.Seq2[DocumentHits, error] {
	return func(yield func(DocumentHits, error) bool) {
		err := x.searchLines(ctx, q, options, countLines, func(s *expressionSearch) error {
			return s.eachDocument(func() error {
				lines, err := s.countLines()
				if err == nil && lines > 0 && !yield(DocumentHits{s.number, lines}, nil) {
					return errStopped
				}
				return err
			})
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(DocumentHits{}, err)
		}
	}
}

// searchLines calls body, for each part in turn, with a search for all the patterns of a query.
func (x *Index) searchLines(ctx context.Context, q *Query, options LineOptions, p purpose, body func(*expressionSearch) error) error {
	if m := q.mode; m != (Mode{Regex: m.Regex, Basic: m.Basic, IgnoreCase: m.IgnoreCase, Word: m.Word, Line: m.Line}) {
		return fmt.Errorf("%w: lines are selected by one strand, and by no inexact match", errors.ErrUnsupported)
	}
	union, err := q.union()
	if err != nil {
		return err
	}
	// The union is the call's one pattern. Its engine spreads, so the tasks run in order.
	c, err := x.begin(ctx, search{engine: new(expressionEngine), patterns: make([][]byte, 1)})
	if err != nil {
		return err
	}
	defer c.end()
	return c.run(func(t task) error {
		s, err := newExpressionSearch(t, union, request{purpose: p, invert: options.Invert, limit: max(options.Limit, 0)})
		if err != nil {
			return err
		}
		return body(s)
	})
}

// A lineWalk turns the offsets that a search selects into lines with context.
type lineWalk struct {
	*expressionSearch
	LineOptions
	yield func(Line, error) bool

	// The lines before cursor have been yielded or passed over, and cursorLine is
	// the number of the one that starts there.
	cursor, cursorLine int64
	yielding           bool
}

// document yields the lines of the search's current document.
func (w *lineWalk) document() error {
	w.cursor, w.cursorLine = 0, 1
	var after int64 // the lines of context that are still due
	for selected := int64(0); ; selected++ {
		offset := int64(-1)
		if w.limit == 0 || selected < w.limit {
			var err error
			if offset, err = w.nextLine(); err != nil {
				return err
			}
		}
		if err := w.context(after, offset); err != nil || offset < 0 {
			return err
		}
		if err := w.moveBefore(offset); err != nil {
			return err
		}
		if err := w.context(w.Before, offset); err != nil {
			return err
		}
		if err := w.emit(w.LineEnd(offset), true); err != nil {
			return err
		}
		w.passLine(w.cursor - 1)
		after = w.After
	}
}

// context yields up to so many lines from the cursor on. It stops before the one
// that holds offset, unless that is -1.
func (w *lineWalk) context(lines, offset int64) error {
	for ; lines > 0 && w.cursor < w.doc.Length; lines-- {
		end := w.LineEnd(w.cursor)
		if 0 <= offset && offset <= end {
			break
		}
		if err := w.emit(end, false); err != nil {
			return err
		}
	}
	return nil
}

// moveBefore moves the cursor on to the first line of context before the line
// that holds offset.
func (w *lineWalk) moveBefore(offset int64) error {
	first := w.LineStart(offset)
	for n := w.Before; n > 0 && first > w.cursor; n-- {
		first = w.LineStart(first - 1)
	}
	var err error
	if passed, known := w.LineFeeds(w.cursor, max(first, w.cursor)); known {
		w.cursorLine += passed
	} else {
		w.cursorLine, err = w.index.Line(w.number, first)
	}
	w.cursor = max(first, w.cursor)
	return cmp.Or(w.Err(), err)
}

// emit yields the line at the cursor, which has a given end, and moves past it.
func (w *lineWalk) emit(end int64, selected bool) error {
	if err := w.Err(); err != nil {
		return err
	}
	w.yielding = true
	more := w.yield(Line{w.number, w.cursorLine, w.cursor, end, selected, w}, nil)
	w.yielding = false
	if !more {
		return errStopped
	}
	w.cursor = end + 1
	w.cursorLine++
	return nil
}

// check fails unless the Line is the one that is being yielded.
func (l Line) check() error {
	if w := l.walk; w == nil || !w.yielding || l.Document != w.number || l.Start != w.cursor {
		return errors.New("the line is read outside its turn of the loop; Index.Extract reads text at any time")
	}
	return nil
}

// WriteText writes a range of the line to w, in pieces of bounded size.
// Sequences come in their original case.
func (l Line) WriteText(w io.Writer, start, end int64) error {
	if err := l.check(); err != nil {
		return err
	}
	if start < l.Start || end > l.End || start > end {
		return fmt.Errorf("the line is from offset %d to %d, so it has no range from %d to %d", l.Start, l.End, start, end)
	}
	for start < end {
		text := l.walk.From(start)
		if err := l.walk.Err(); err != nil {
			return err
		}
		text = text[:min(int64(len(text)), end-start)]
		if _, err := w.Write(text); err != nil {
			return err
		}
		start += int64(len(text))
	}
	return nil
}

// Spans yields the matches in the line, from left to right, as grep -o finds
// them: each is the leftmost after the one before, and the longest that starts
// there. None is empty, so a line that matches may have none.
func (l Line) Spans() iter.Seq2[Span, error] {
	return func(yield func(Span, error) bool) {
		more := true
		err := l.check()
		if err == nil {
			err = l.walk.Matches(l.Start, l.End, func(start, end int64) bool {
				more = yield(Span{start, end}, nil)
				return more
			})
		}
		if err != nil && more {
			yield(Span{}, err)
		}
	}
}
