package regex

import (
	"context"
	"math"
	"math/bits"
	"sync"
)

// A scan runs one automaton over the documents of a text, in their order.
type scan struct {
	ctx context.Context
	*Text
	dfa *dfa
	// complement is set if the scan reads the opposite strand, from each
	// document's last byte to its first.
	complement *[256]byte
	lead       walker

	mu       sync.Mutex
	grammars []*grammar // by segment, while it is in use
	released int        // the segments before this have been left behind

	document *Document
	// piece is the one that the leader is in, counted in the direction of the
	// scan, and pieceStart is its offset. Entered is false before its first byte.
	piece      int
	pieceStart int64
	entered    bool
	target     int64 // the offset to seek before walking on, or -1
	reported   int64 // the offset of the last event
	placing    bool  // the caller wants that offset

	polls  int   // since the leader last had help
	helped int   // the memos of the segments before this have been filled
	quota  int64 // how many events of a document are wanted
	step   func() error
	halted bool // step has stopped at an event
}

// all stands for a number of events that is never reached.
const all = math.MaxInt64 / 2

func newScan(ctx context.Context, text *Text, d *dfa, complement *[256]byte) *scan {
	s := &scan{ctx: ctx, Text: text, dfa: d, complement: complement, grammars: make([]*grammar, len(text.Segments)), quota: all}
	s.lead = walker{machine: d.newMachine(), scan: s, leader: true}
	s.step = s.walkPiece
	return s
}

func (s *scan) backward() bool { return s.complement != nil }

// grammar returns a segment's rules and memo. It needs the segment's guard.
func (s *scan) grammar(segment int) (*grammar, error) {
	rules, err := s.Segments[segment].Rules(s.ctx)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.grammars[segment] == nil {
		s.grammars[segment] = newGrammar(rules, segment)
	}
	return s.grammars[segment], nil
}

// begin moves on to a document, and frees the memos of the segments before it.
func (s *scan) begin(d *Document) {
	for ; len(d.Pieces) > 0 && s.released < d.Pieces[0].Segment; s.released++ {
		s.grammars[s.released] = nil
	}
	s.document, s.piece, s.pieceStart, s.entered = d, 0, 0, false
	s.target, s.reported = -1, -1
	s.lead.state, s.lead.seen = s.dfa.start(d.Kind, edgeSide), 0
}

func (s *scan) currentPiece() Piece {
	if s.backward() {
		return s.document.Pieces[len(s.document.Pieces)-1-s.piece]
	}
	return s.document.Pieces[s.piece]
}

// restart makes the scan go on from an offset below the document's length, in a
// state.
func (s *scan) restart(offset int64, from state) {
	for s.piece >= len(s.document.Pieces) || offset < s.pieceStart {
		s.piece = min(s.piece, len(s.document.Pieces)) - 1
		s.pieceStart -= s.currentPiece().Length
		s.entered = false
	}
	for offset >= s.pieceStart+s.currentPiece().Length {
		s.nextPiece()
	}
	s.target, s.reported, s.lead.state = offset, offset-1, from
}

func (s *scan) nextPiece() {
	s.pieceStart += s.currentPiece().Length
	s.piece++
	s.entered = false
}

// next goes on to the next transition that reports something, and returns the
// offset of its byte. The end of the document has the document's length, and
// after it there are no events.
func (s *scan) next() (int64, events, error) {
	s.placing = true
	reported, err := s.run(1)
	return s.reported, reported, err
}

// count returns the number of events in the rest of the document, or limit if
// that is less.
func (s *scan) count(limit int64) (int64, error) {
	before := s.lead.seen
	s.placing = false
	_, err := s.run(limit)
	return min(s.lead.seen-before, limit), err
}

// run walks until it has seen a number of events, and returns the last.
func (s *scan) run(wanted int64) (events, error) {
	w := &s.lead
	w.stopAt = w.seen + wanted
	// The automaton's state carries over from one segment's piece to the next, so
	// a match across a segment's end needs nothing more.
	for s.piece < len(s.document.Pieces) {
		if err := s.Segments[s.currentPiece().Segment].Guard(s.step); err != nil {
			return 0, err
		}
		if s.halted {
			return w.last, nil
		}
		s.nextPiece()
	}
	if s.piece > len(s.document.Pieces) {
		return 0, nil
	}
	s.piece++
	reported := w.atEnd(w.state)
	w.seen += int64(bits.OnesCount32(reported))
	s.reported = s.document.Length
	return reported, nil
}

// walkPiece is the part of run that reads the index.
func (s *scan) walkPiece() (err error) {
	w, piece := &s.lead, s.currentPiece()
	if !s.entered {
		g := s.grammars[piece.Segment]
		if g == nil {
			if g, err = s.grammar(piece.Segment); err != nil {
				return err
			}
		}
		root := g.Root(piece.Number)
		if g.Length(root) != piece.Length {
			return errRules
		}
		w.enterRoot(g, root)
		s.entered = true
	}
	if s.target >= 0 {
		if err := w.seek(s.target - s.pieceStart); err != nil {
			return err
		}
		s.target = -1
	}
	if s.halted, err = w.walk(); err != nil || !s.halted || !s.placing {
		return err
	}
	offset := s.pieceStart + w.offset()
	if offset <= s.reported || offset >= s.pieceStart+piece.Length {
		return errRules
	}
	s.reported = offset
	return nil
}
