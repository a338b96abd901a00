package pipeline

import (
	"context"
	"errors"
	"io"
	"math"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/stages"
)

// A segment also ends when its documents' metadata takes this part of the
// budget. A document costs its entry in the table twice over, since arrays
// grow, and a root, a length and a checksum in the stages.
const (
	metadataShare    = 8
	bytesPerDocument = 32
)

// A segmenter is the [builder.Segmenter] that a builder reads one segment
// from. Where the segment ends depends on the text and on the position at which
// EndSegment is called, and on nothing else: every Read fills its buffer unless
// the piece ends, however the source delivers its bytes.
type segmenter struct {
	ctx    context.Context
	text   *readAhead
	out    *indexfile.Writer // takes the residues
	budget int64             // for metadata

	table indexfile.Table
	crcs  []uint32 // of the pieces

	position, limit int64 // bytes read, and the most that may be
	ending          bool  // EndSegment was called
	inside          bool  // a piece is open
	pieceStart      int64
	pieceCRC        uint32
	// resumed says that the open document began in an earlier segment, so that
	// its checksum differs from the piece's.
	resumed     bool
	documentCRC uint32

	ended bool // Next has returned io.EOF
	// err is atomic because a builder that fails may leave a reader running.
	err atomic.Pointer[inputError]
}

// nextSegment returns the segmenter that goes on where previous, if any, ended.
func nextSegment(ctx context.Context, text *readAhead, out *indexfile.Writer, previous *segmenter) *segmenter {
	s := &segmenter{ctx: ctx, text: text, out: out, budget: stages.EnvOf(ctx).Memory / metadataShare, limit: math.MaxInt64}
	if previous != nil {
		s.resumed, s.documentCRC = previous.resumed, previous.documentCRC
	}
	return s
}

// EndSegment implements [builder.Segmenter]. The segment ends with the current
// document if that comes within the slack, and otherwise splits it there.
func (s *segmenter) EndSegment(slack int64) {
	s.ending = true
	slack = min(max(slack, 0), math.MaxInt64-s.position)
	// At least one byte, so that a build always gets through its input.
	s.limit = min(s.limit, max(s.position+slack, 1))
}

// Next implements [builder.Documents].
func (s *segmenter) Next() error {
	if s.inside {
		if _, err := s.Read(nil); err == nil {
			return errors.New("the builder called Next before it had read a document to its end")
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	if s.ended = s.ended || len(s.crcs) > 0 && (s.ending || s.metadataFull()); s.ended {
		return io.EOF
	}
	if _, err := s.peek(); err != nil {
		s.ended = errors.Is(err, io.EOF)
		return err
	}
	s.inside, s.pieceStart, s.pieceCRC = true, s.position, 0
	return nil
}

func (s *segmenter) metadataFull() bool {
	return s.budget > 0 && 2*s.table.Bytes()+bytesPerDocument*int64(len(s.crcs)) >= s.budget
}

// Read implements [builder.Documents].
func (s *segmenter) Read(p []byte) (n int, err error) {
	for s.inside {
		text, err := s.peek()
		switch {
		case err != nil:
			return n, err
		case n > 0 && n == len(p):
			return n, nil
		case len(text) == 0:
			if err := s.endDocument(); err != nil {
				s.err.Store(&inputError{err})
				return n, err
			}
		case s.position == s.limit:
			s.split()
		case len(p) == 0:
			return 0, nil
		default:
			text = text[:min(int64(len(text)), int64(len(p)-n), s.limit-s.position)]
			n += copy(p[n:], text)
			s.consume(text)
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, io.EOF
}

func (s *segmenter) peek() (text []byte, err error) {
	if text, err = s.text.peek(); err != nil && !errors.Is(err, io.EOF) {
		s.err.Store(&inputError{err})
	}
	return text, err
}

func (s *segmenter) consume(text []byte) {
	s.pieceCRC = document.UpdateCRC(s.pieceCRC, text)
	if s.resumed {
		s.documentCRC = document.UpdateCRC(s.documentCRC, text)
	} else {
		s.documentCRC = s.pieceCRC
	}
	s.position += int64(len(text))
	s.text.skip(len(text))
}

func (s *segmenter) endDocument() error {
	info := s.text.endDocument()
	info.CRC = s.documentCRC
	s.table.Add(s.position-s.pieceStart, &info)
	s.crcs = append(s.crcs, s.pieceCRC)
	s.inside, s.resumed, s.documentCRC = false, false, 0
	return s.out.AddResidue(s.ctx, info.Residue)
}

// split leaves the rest of the open document to the next segment.
func (s *segmenter) split() {
	s.inside = false
	if s.position > s.pieceStart {
		s.table.Continue(s.position - s.pieceStart)
		s.crcs = append(s.crcs, s.pieceCRC)
		s.resumed = true
	}
}
