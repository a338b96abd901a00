package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// A Scanner walks through text in place in a reader's buffer and counts its
// lines, so a parser needs no more memory for a line than it chooses to keep.
type Scanner struct {
	// Window is the buffered text that is not yet consumed. A parser consumes
	// by slicing it, and adds to Line for each line end that it passes.
	Window []byte
	// Line is the number, from 1, of the line in which Window begins.
	Line int64
	// Passed, if set, is given all that is consumed, in order, except for what the parser
	// claims. It has been given all of that once Settle returns.
	Passed func([]byte)

	unsettled []byte // Window as it was when it was last settled or filled
	r         *bufio.Reader
	lent      int // the length that Window had when it was filled
	err       error
}

// NewScanner returns a Scanner that takes over r.
func NewScanner(r *bufio.Reader) *Scanner { return &Scanner{Line: 1, r: r} }

// More reports whether any text is left, and if so makes Window non-empty.
func (s *Scanner) More() bool { return len(s.Window) > 0 || s.fill() }

func (s *Scanner) fill() bool {
	if s.err != nil {
		return false
	}
	s.Settle()
	_, _ = s.r.Discard(s.lent) // cannot fail: these bytes are buffered
	if _, s.err = s.r.Peek(1); s.err != nil {
		return false
	}
	s.lent = s.r.Buffered()
	s.Window, _ = s.r.Peek(s.lent)
	s.unsettled = s.Window
	return true
}

// Settle gives Passed what has been consumed.
func (s *Scanner) Settle() {
	if consumed := s.Claim(); s.Passed != nil && len(consumed) > 0 {
		s.Passed(consumed)
	}
}

// Claim returns what has been sliced off Window since Settle, and keeps it from Passed.
func (s *Scanner) Claim() []byte {
	consumed := s.unsettled[:len(s.unsettled)-len(s.Window)]
	s.unsettled = s.Window
	return consumed
}

// ClaimRest is Rest for bytes that are not to be passed.
func (s *Scanner) ClaimRest(dst []byte, limit int) ([]byte, error) {
	s.Settle()
	passed := s.Passed
	defer func() { s.unsettled, s.Passed = s.Window, passed }()
	s.Passed = nil
	return s.Rest(dst, limit)
}

// Err returns why More was false: io.EOF, or the reader's error.
func (s *Scanner) Err() error { return s.err }

// Failed reports whether the reader has failed, as opposed to ended.
func (s *Scanner) Failed() bool { return s.err != nil && !errors.Is(s.err, io.EOF) }

// Skip consumes the next byte if it is b, and reports whether it was.
func (s *Scanner) Skip(b byte) bool {
	if !s.More() || s.Window[0] != b {
		return false
	}
	s.Window = s.Window[1:]
	return true
}

// EndLine consumes a line end if one is next, and returns it.
func (s *Scanner) EndLine() string {
	var end string
	switch {
	case s.Skip('\n'):
		end = "\n"
	case !s.Skip('\r'):
		return ""
	case s.Skip('\n'):
		end = "\r\n"
	default:
		end = "\r"
	}
	s.Line++
	return end
}

// Piece consumes and returns the next part of the current line, valid until
// the next call of any method. It is empty at the end of the line or the text.
func (s *Scanner) Piece() []byte {
	if !s.More() {
		return nil
	}
	// A short reach keeps the search for LF from crossing the whole window
	// for every line of a file that has only CR.
	piece := s.Window[:min(len(s.Window), 512)]
	if i := bytes.IndexByte(piece, '\n'); i >= 0 {
		piece = piece[:i]
	}
	if i := bytes.IndexByte(piece, '\r'); i >= 0 {
		piece = piece[:i]
	}
	s.Window = s.Window[len(piece):]
	return piece
}

// Rest appends the rest of the current line to dst, leaving its line end
// unconsumed. It fails if dst would grow past limit bytes.
func (s *Scanner) Rest(dst []byte, limit int) ([]byte, error) {
	for piece := s.Piece(); len(piece) > 0; piece = s.Piece() {
		if len(dst)+len(piece) > limit {
			return nil, fmt.Errorf("line %d is longer than the limit of %d bytes", s.Line, limit)
		}
		dst = append(dst, piece...)
	}
	if s.Failed() {
		return nil, s.err
	}
	return dst, nil
}

// NextLine moves to the next line that is not empty and returns it in buf's
// memory, or io.EOF. Line is then its number.
func (s *Scanner) NextLine(buf []byte, limit int) ([]byte, error) {
	for s.More() {
		if s.EndLine() == "" {
			return s.Rest(buf[:0], limit)
		}
	}
	return nil, s.err
}
