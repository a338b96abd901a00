package query

import (
	"context"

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
	purpose  purpose
	invert   bool  // the lines without a match
	limit    int64 // of lines in each document, or 0
	scanOnly bool  // every document is to be visited
}

// An expressionSearch goes through the documents that may match an expression.
// It either scans all of them, or looks only where the exact index has found
// the expression's seeds.
type expressionSearch struct {
	*regex.Search
	request
	ctx   context.Context
	index *Index
	expr  *regex.Expr
	text  regex.Text
	// positions has, for each segment of the file, its place in text.Segments.
	positions []int

	// seeds is nil for a scan. Otherwise hits has their occurrences that are
	// still to be looked at, in order.
	seeds *regex.Seeds
	hits  []Hit

	number   int // of the current document
	doc      regex.Document
	scanning bool  // it is scanned, whether or not there are seeds
	passed   int64 // the end of the last line that was dealt with, or -1
}

// searchExpression calls body with a search, while the file stays open.
func (x *Index) searchExpression(ctx context.Context, e *regex.Expr, r request, body func(*expressionSearch) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := x.open.enter(); err != nil {
		return err
	}
	defer x.open.leave()
	s := &expressionSearch{request: r, ctx: ctx, index: x, expr: e, positions: make([]int, len(x.open.segments))}
	s.doc.Extract = func(dst []byte, offset int64) error { return x.Extract(dst, s.number, offset) }
	s.text.Kinds = x.open.expressionKinds()
	for i, t := range x.searched {
		s.positions[t.Number] = i
		s.text.Segments = append(s.text.Segments, regex.Segment{
			Rules: t.rules, Kind: t.pieceKind, Pieces: t.Pieces, TextBytes: t.TextBytes, Size: t.GrammarSize,
			Guard: func(read func() error) error { return t.Guard(new(bool), read) },
		})
	}
	if err := s.chooseSeeds(); err != nil {
		return err
	}
	if s.seeds == nil { // or other threads would scan the documents that the seeds rule out
		s.text.Threads = x.threads
	}
	s.Search = regex.NewSearch(ctx, e, s.text, false)
	return body(s)
}

// expressionKinds returns the kinds of the file's documents.
func (f *openFile) expressionKinds() regex.Kinds {
	var all regex.Kinds
	for _, s := range f.segments {
		if s.Sequences > 0 {
			all |= regex.Sequence
		}
		if s.Sequences < s.Ending() {
			all |= regex.Plain
		}
	}
	return all
}

// pieceKind returns the kind of a piece's document, or 0 if it is not selected
// or cannot be read.
func (t target) pieceKind(piece int) regex.Kinds {
	if !t.selects(piece) {
		return 0
	}
	kind, _ := t.file.expressionKind(t.First + piece)
	return kind
}

func (f *openFile) expressionKind(document int) (regex.Kinds, error) {
	isSequence, err := f.isSequence(document)
	switch {
	case err != nil:
		return 0, err
	case isSequence:
		return regex.Sequence, nil
	}
	return regex.Plain, nil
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
	for number := range s.index.documentsSearched() {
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
	f, d := s.index.open, &s.doc
	s.number, s.passed = number, -1
	d.Pieces, d.Length = d.Pieces[:0], 0
	err := f.Guard(func() error {
		place, err := f.Place(number)
		if err != nil {
			return err
		}
		for _, part := range f.segments[place.Head.Number : place.Tail.Number+1] {
			start, end, err := part.Span(number)
			if err != nil {
				return err
			}
			if start < end {
				d.Pieces = append(d.Pieces, regex.Piece{Segment: s.positions[part.Number], Number: number - part.First, Length: end - start})
				d.Length += end - start
			}
		}
		d.Kind, err = f.expressionKind(number)
		return err
	})
	// A sequence is one long line, which is cheaper to scan than to read.
	s.scanning = s.seeds == nil || !s.seeds.Exact && d.Kind == regex.Sequence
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
		if s.seeds.Exact && (s.limit == 1 || s.doc.Kind == regex.Sequence) {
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
	if s.scanning || s.doc.Kind == regex.Sequence || s.expr.Overlaps() {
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
