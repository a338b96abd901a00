package regex

import (
	"cmp"
	"context"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages"
)

// A Text is the part of an index that is searched.
type Text struct {
	Segments []Segment
	// Kinds has the kind of every document.
	Kinds match.Kinds
	// Threads is how many may scan at once.
	Threads int
}

// A Segment is one grammar.
type Segment struct {
	// Rules returns the grammar. It needs the guard.
	Rules func(context.Context) (stages.Rules, error)
	// Guard runs code that reads the segment, and turns a panic into an error.
	Guard func(func() error) error
	// Kind returns that of a piece's document, or 0 if it is not searched. It
	// needs the guard.
	Kind   func(piece int) match.Kinds
	Pieces int
	// TextBytes is the length of its text, and Size that of its grammar.
	TextBytes, Size int64
}

// A Document is text whose pieces lie in consecutive segments.
type Document struct {
	Kind   match.Kinds
	Length int64
	Pieces []Piece // those that are not empty
	// Extract fills dst with the bytes from offset on.
	Extract func(dst []byte, offset int64) error
}

// A Piece is the part of a document that one segment holds.
type Piece struct {
	Segment, Number int
	Length          int64
}

// A Search looks for an expression in one document after another, in ascending
// order. It is not safe for concurrent use, and not usable after an error.
type Search struct {
	// Window shows the current document.
	Window
	expr *Expr
	text Text

	// These are made when first needed, for each goal.
	dfas    [anchoredEnds + 1]*dfa
	scans   [anchoredEnds + 1]*scan
	readers [anchoredEnds + 1]*reader
	begun   [anchoredEnds + 1]bool // the scan is in the current document
}

// NewSearch returns a Search of a text. With opposite it searches the reverse
// complement of each document, and offsets count in that.
func NewSearch(ctx context.Context, e *Expr, text Text, opposite bool) *Search {
	s := &Search{Window: Window{ctx: ctx}, expr: e, text: text}
	if opposite {
		s.complement = new([256]byte)
		for b := range s.complement {
			s.complement[b] = byte(b)
			dna.ReverseComplement(s.complement[b : b+1])
		}
		// An expression with U and no T is for RNA, where A pairs with U.
		if dna.IsRNA(e.Letters()) {
			s.complement['A'], s.complement['a'] = 'U', 'u'
		}
	}
	return s
}

// Begin moves on to a document, which must not change until the next call.
func (s *Search) Begin(d *Document) {
	s.document, s.start, s.buf = d, 0, s.buf[:0]
	clear(s.begun[:])
}

func (s *Search) dfa(g goal) *dfa {
	if s.dfas[g] == nil {
		s.dfas[g] = newDFA(s.expr, s.text.Kinds, g)
	}
	return s.dfas[g]
}

func (s *Search) scan(g goal) *scan {
	if s.scans[g] == nil {
		s.scans[g] = newScan(s.ctx, &s.text, s.dfa(g), s.complement)
	}
	if !s.begun[g] {
		s.begun[g] = true
		s.scans[g].begin(s.document)
	}
	return s.scans[g]
}

func (s *Search) reader(g goal) *reader {
	if s.readers[g] == nil {
		s.readers[g] = &reader{machine: s.dfa(g).newMachine(), window: &s.Window}
	}
	return s.readers[g]
}

// lineScan returns the scan for the lines that match, or with invert for the
// others, of which limit are wanted, or all if that is 0.
func (s *Search) lineScan(invert bool, limit int64) *scan {
	g := matchingLines
	if invert {
		g = otherLines
	}
	sc := s.scan(g)
	sc.quota = min(cmp.Or(limit, all), all)
	return sc
}

// CountLines returns how many lines of the document match, or with invert do
// not. It stops at limit, unless that is 0, and extracts nothing.
func (s *Search) CountLines(invert bool, limit int64) (int64, error) {
	sc := s.lineScan(invert, limit)
	if s.document.Kind == match.Sequence {
		return sc.count(1)
	}
	return sc.count(sc.quota)
}

// NextLine returns an offset in the next of the lines that CountLines counts,
// which may be that of the line's end, or else -1. The limit is a hint.
func (s *Search) NextLine(invert bool, limit int64) (int64, error) {
	sc := s.lineScan(invert, limit)
	if s.document.Kind == match.Sequence && sc.reported >= 0 {
		return -1, nil
	}
	offset, reported, err := sc.next()
	if reported == 0 {
		return -1, err
	}
	return offset, nil
}

// LineMatches reports whether the line from start to end has a match, by
// reading it. The document must be a plain one.
func (s *Search) LineMatches(start, end int64) (bool, error) {
	r := s.reader(matchingLines)
	r.end = min(end+1, s.document.Length)
	r.restart(start, r.start(s.document.Kind, edgeSide))
	_, reported, err := r.next()
	return reported != 0, err
}

// A source runs an automaton over a document: a scan does it on the rules, and
// a reader on the extracted bytes.
type source interface {
	restart(offset int64, from state)
	next() (int64, events, error)
}

// maxRead is the length up to which Matches extracts a range. A longer one is
// scanned. Tests lower it.
var maxRead int64 = 4 << 10

// Matches passes yield the matches in a range of whole lines, in order, until it
// returns false. As for grep -o, each is the leftmost that is not empty and
// starts after the one before, and the longest that starts there.
func (s *Search) Matches(from, to int64, yield func(start, end int64) bool) error {
	if to-from > maxRead || s.document.Kind == match.Sequence { // whose extracted case is not the indexed one
		return s.matches(s.scan(leftmostEnds), from, to, true, yield)
	}
	r := s.reader(leftmostEnds)
	r.end = to
	return s.matches(r, from, to, true, yield)
}

// matches is Matches with a given source. Without starts, it passes each match's
// end as its start.
func (s *Search) matches(src source, from, to int64, starts bool, yield func(start, end int64) bool) error {
	d, before := s.dfa(leftmostEnds), edgeSide
	for from < to {
		// One automaton finds where the match ends, and a second, which reads
		// backwards from there, where it starts. So no text is kept.
		src.restart(from, d.start(s.document.Kind, before))
		end, err := matchEnd(src)
		if err != nil || end <= from || end > to {
			return err
		}
		start := end
		if starts {
			if start, err = s.matchStart(from, end); err != nil {
				return err
			}
		}
		from, before = end, otherSide
		if d.seesWords {
			last, _ := s.charBefore(end)
			before = d.sideOf(last)
		}
		if s.err != nil || !yield(start, end) {
			return s.err
		}
	}
	return nil
}

// matchEnd returns the end of the next leftmost and longest match, or -1.
func matchEnd(src source) (int64, error) {
	end := int64(-1)
	for {
		offset, reported, err := src.next()
		if ended := reported & endedEvents; ended != 0 {
			end = offset - int64(bits.TrailingZeros32(ended))
		}
		if reported == 0 || reported&finishedEvent != 0 {
			return end, err
		}
	}
}

// matchStart returns the least offset, from on, at which a match starts that
// has a given end.
func (s *Search) matchStart(from, end int64) (int64, error) {
	r := s.reader(anchoredEnds)
	next := s.charAt(end)
	if next == '\r' && !r.bytewise && (s.charAt(end+1) == '\n' || s.charAt(end+1) == endOfText) {
		next = lastReturn
	}
	current := r.start(s.document.Kind, r.sideOf(next))
	start := end
	for at := end; at >= from && s.err == nil; {
		var reported events
		var size int
		current, reported, size = r.readBack(current, at)
		if reported&endedEvents != 0 {
			start = at
		}
		if reported&finishedEvent != 0 || size == 0 {
			break
		}
		at -= int64(size)
	}
	if start == end && s.err == nil {
		return 0, errRules // the scan and the extracted text disagree
	}
	return start, s.err
}

// AllMatches is Matches for the whole document, except that it gives all the
// occurrences of a string for which Overlaps holds. The expression must be of
// one pattern.
func (s *Search) AllMatches(yield func(start, end int64) bool) error {
	if s.expr.Overlaps() {
		return s.occurrences(yield)
	}
	return s.matches(s.scan(leftmostEnds), 0, s.document.Length, true, yield)
}

// CountMatches returns the number of those that AllMatches gives.
func (s *Search) CountMatches() (count int64, err error) {
	if s.expr.Overlaps() {
		return s.scan(allEnds).count(all)
	}
	if d := s.dfa(countedMatches); !d.gaveUp.Load() {
		if count, err = s.scan(countedMatches).count(all); err != nil || !d.gaveUp.Load() {
			return count, err
		}
	}
	count = 0
	err = s.matches(s.scan(leftmostEnds), 0, s.document.Length, false, func(_, _ int64) bool {
		count++
		return true
	})
	return count, err
}

func (s *Search) occurrences(yield func(start, end int64) bool) error {
	sc := s.scan(allEnds)
	characters := len(s.expr.plain.subs[0].runes)
	for {
		offset, reported, err := sc.next()
		if reported == 0 {
			return err
		}
		for reported != 0 {
			back := bits.Len32(reported) - 1
			reported &^= 1 << back
			end := offset - int64(back)
			start := end - int64(characters)
			if !s.expr.bytewise() { // the cases of a letter may differ in size
				start = end
				for range characters {
					_, text := s.charBefore(start)
					start -= int64(len(text))
				}
			}
			if s.err != nil || !yield(start, end) {
				return s.err
			}
		}
	}
}
