package query

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/regex"
)

// A purpose is what a search for an expression is to give.
type purpose uint8

const (
	countLines purpose = iota
	listLines
	listMatches
)

// A request says what is wanted of an expression.
type request struct {
	purpose     purpose
	invert      bool        // the lines without a match
	limit       int64       // of lines in each document, or 0
	twoStranded match.Kinds // the kinds of document whose other strand is searched too
	first       bool        // only the first few matches are wanted
}

// An expressionSearch goes through the documents of one part that may match an
// expression. It either scans all of them, or looks only where the exact index has found
// the expression's seeds.
type expressionSearch struct {
	*regex.Search
	// other is the search of the other strand, and opposite is that if the current document has one.
	other, opposite *regex.Search
	request
	ctx   context.Context
	index *Index // a view of the part
	expr  *regex.Expr

	// seeds is nil for a scan. Otherwise hits has their occurrences that are
	// still to be looked at, in order.
	seeds *regex.Seeds
	hits  []Hit

	number   int // of the current document
	doc      regex.Document
	scanning bool  // it is scanned, whether or not there are seeds
	passed   int64 // the end of the last line that was dealt with, or -1
}

// newExpressionSearch returns the search of a task's part.
func newExpressionSearch(t task, e *regex.Expr, r request) (*expressionSearch, error) {
	s := &expressionSearch{request: r, ctx: t.ctx, index: new(t.nested(t.part)), expr: e}
	s.doc.Extract = func(dst []byte, offset int64) error { return s.index.Extract(dst, s.number, offset) }
	text := regex.Text{Kinds: t.allKinds}
	for _, in := range t.part {
		text.Segments = append(text.Segments, regex.Segment{
			Rules: in.rules, Kind: in.selectedKind, Pieces: in.Pieces, TextBytes: in.TextBytes, Size: in.GrammarSize,
			Guard: func(read func() error) error { return in.Guard(new(bool), read) },
		})
	}
	if err := s.chooseSeeds(); err != nil {
		return nil, err
	}
	if s.seeds == nil { // or other threads would scan the documents that the seeds rule out
		text.Threads = t.threads
	}
	s.Search = regex.NewSearch(t.ctx, e, text, false)
	if r.twoStranded != 0 {
		s.other = regex.NewSearch(t.ctx, e, text, true)
	}
	return s, nil
}

// selectedKind returns the kind of a piece's document, or 0 if it is not selected
// or cannot be read.
func (t target) selectedKind(piece int) match.Kinds {
	if kind, err := t.pieceKind(piece); err == nil && t.selects(piece) {
		return kind
	}
	return 0
}

// eachDocument makes each document that may match the current one in turn, and
// calls visit.
func (s *expressionSearch) eachDocument(visit func() error) error {
	enter := func(number int) error {
		if err := s.begin(number); err != nil || s.doc.Length == 0 {
			return err
		}
		return visit()
	}
	if s.seeds != nil {
		if err := s.locateSeeds(); err != nil {
			return err
		}
		for len(s.hits) > 0 {
			if err := enter(s.hits[0].Document); err != nil {
				return err
			}
			s.passLine(s.doc.Length)
		}
		return nil
	}
	for number := range documentsIn(s.index.searched) {
		if err := enter(number); err != nil {
			return err
		}
	}
	return nil
}

// begin makes a document the current one.
func (s *expressionSearch) begin(number int) error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	part, d := s.index.searched, &s.doc
	s.number, s.passed = number, -1
	d.Pieces, d.Length = d.Pieces[:0], 0
	from, to := segmentsOf(part, number)
	err := part[from].file.Guard(func() (err error) {
		for i := from; i < to; i++ {
			piece := number - part[i].firstDocument
			start, end, err := part[i].Span(part[i].First + piece)
			if err != nil {
				return err
			}
			if start < end {
				d.Pieces = append(d.Pieces, regex.Piece{Segment: i, Number: piece, Length: end - start})
				d.Length += end - start
			}
		}
		p, err := s.index.place(number)
		if err == nil {
			d.Kind, err = p.kind()
		}
		if s.opposite = nil; err == nil && s.twoStranded != 0 {
			var kind match.Kinds
			if kind, err = p.fineKind(s.ctx); kind&s.twoStranded != 0 {
				s.opposite = s.other
			}
		}
		return err
	})
	// A sequence is one long line, which is cheaper to scan than to read.
	s.scanning = s.seeds == nil || !s.seeds.Exact && d.Kind == match.Sequence
	s.Begin(d)
	return err
}

// passLine notes that the current document has been dealt with up to the end of
// a line.
func (s *expressionSearch) passLine(end int64) {
	s.passed = end
	for len(s.hits) > 0 && s.hits[0].Document == s.number && s.hits[0].Offset <= end {
		s.hits = s.hits[1:]
	}
}

// nextHit returns the offset of the document's first seed that has not been
// passed, or -1.
func (s *expressionSearch) nextHit() int64 {
	if len(s.hits) == 0 || s.hits[0].Document != s.number {
		return -1
	}
	return s.hits[0].Offset
}

// nextLine returns an offset in the next selected line of the current document,
// or -1. The caller must pass that line before it asks again.
func (s *expressionSearch) nextLine() (int64, error) {
	for !s.scanning {
		offset := s.nextHit()
		if offset < 0 || s.seeds.Exact {
			return offset, nil
		}
		start, end, short := s.ShortLine(offset)
		if !short {
			s.scanning = true
			break
		}
		if matches, err := s.LineMatches(start, end); matches || err != nil {
			return offset, err
		}
		s.passLine(end)
	}
	for {
		offset, err := s.NextLine(s.invert, s.limit)
		if offset < 0 || offset > s.passed {
			return offset, err
		}
	}
}

// countLines returns the number of selected lines in the current document.
func (s *expressionSearch) countLines() (int64, error) {
	var lines, last int64
	for !s.scanning && (s.limit == 0 || lines < s.limit) {
		if s.seeds.Exact && (s.limit == 1 || s.doc.Kind == match.Sequence) {
			return 1, nil
		}
		offset, err := s.nextLine()
		if offset < 0 || err != nil {
			return lines, err
		}
		if !s.seeds.Exact { // the line has just been read
			lines++
			if !s.scanning {
				s.passLine(s.LineEnd(offset))
			}
			continue
		}
		// Line numbers tell which hits share a line, without reading any.
		number, err := s.index.Line(s.number, offset)
		if err != nil {
			return 0, err
		}
		if number != last {
			lines, last = lines+1, number
		}
		s.passLine(offset)
	}
	if s.scanning {
		s.Begin(&s.doc) // nextLine may have started the scan
		return s.CountLines(s.invert, s.limit)
	}
	return lines, nil
}

// eachMatch passes yield the matches in the current document, in order, until it
// returns false.
func (s *expressionSearch) eachMatch(yield func(start, end int64) bool) error {
	if s.scanning || s.doc.Kind == match.Sequence || s.expr.Overlaps() {
		return s.AllMatches(yield)
	}
	for more := true; more; {
		offset, err := s.nextLine()
		if offset < 0 || err != nil {
			return err
		}
		start, end := s.LineStart(offset), s.LineEnd(offset)
		err = s.Matches(start, end, func(start, end int64) bool {
			more = yield(start, end)
			return more
		})
		if err != nil {
			return err
		}
		s.passLine(end)
	}
	return nil
}
