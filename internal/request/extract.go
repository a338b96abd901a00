package request

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/request/notice"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages/query"
)

// taskBytes is the text that a thread extracts at a time. The index copies
// repeats from earlier in a read, so long reads are faster. Tests lower it.
var taskBytes int64 = 1 << 20

// Tasks start at firstTaskBytes, and grow to a taskShare of the text so far. Each task
// in flight has a buffer, and fresh memory costs more than extracting into it.
const firstTaskBytes, taskShare = 64 << 10, 64

// pieceCost is what a piece adds to a task beside its text, so that empty ones
// fill a task too.
const pieceCost = 256

// ErrNoStrand is the error of asking for the opposite strand of other text than a sequence.
var ErrNoStrand = errors.New("has no opposite strand")

// An Extraction gives the text of regions. In Text, that of a sequence is FASTA and
// any other is its bytes. In JSON, a long region has an object for each piece, so that
// no reader has to hold all of it.
type Extraction struct {
	Index *Index
	// Raw gives sequences as bare bytes too.
	Raw bool
	// Width is the length of FASTA lines, 0 for no limit. If it is negative a
	// whole document has its own, and a part of one has 60.
	Width int64
	// Reverse gives the strand opposite to the one that a region names.
	Reverse bool
	// OwnHeaders keeps every header as it was, for output that is of one sample.
	OwnHeaders bool
	Notify     notice.Func
}

// A piece is a stretch of a region's output, in bytes of text.
type piece struct {
	catalog.Region
	from, to int64
}

// offset returns where the piece's text starts in its document.
func (pc piece) offset() int64 {
	if pc.Reverse {
		return pc.End - pc.to
	}
	return pc.Start + pc.from
}

// Run passes the pieces of regions to yield, in order and on the caller's goroutine.
// Their text is read when they are encoded.
func (x *Extraction) Run(ctx context.Context, regions []catalog.Region, yield func(Rows) error) error {
	for next := x.tasks(StreamOf(regions), false); ctx.Err() == nil; {
		rows, err := next(0)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = yield(rows)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Print writes regions, in order.
func (x *Extraction) Print(ctx context.Context, out Output, regions Stream[catalog.Region]) error {
	grow := out.Format != JSON // whose objects show where a region is cut
	return printInOrder(ctx, out, x.Index.Catalog, x.tasks(regions, grow), func(_ context.Context, rows Rows, e *Encoder) error {
		return e.Encode(rows)
	})
}

// tasks cuts long regions and gathers short ones. With grow, the first tasks are small.
func (x *Extraction) tasks(next Stream[catalog.Region], grow bool) taskSource[Rows] {
	var current piece
	var err error
	var done int64
	return func(int) (Rows, error) {
		var pieces []piece
		limit := taskBytes
		if grow {
			limit = min(max(firstTaskBytes, done/taskShare), taskBytes)
		}
		for size := int64(0); err == nil && size < limit; size += current.to - current.from + pieceCost {
			if current.to == current.End-current.Start {
				current = piece{}
				if current.Region, err = next(); err != nil {
					break
				}
				if current.Clipped {
					x.Notify.Send("the region runs past the end of its document, and is cut short", "region", current.Name)
				}
			}
			current.from, current.to = current.to, current.to+min(current.End-current.Start-current.to, limit)
			done += current.to - current.from
			pieces = append(pieces, current)
		}
		if len(pieces) == 0 {
			return nil, err
		}
		return pieceRows{x, pieces}, nil
	}
}

// pieceRows are the Rows of an Extraction.
type pieceRows struct {
	*Extraction
	pieces []piece
}

func (r pieceRows) Len() int { return len(r.pieces) }

func (r pieceRows) encode(e *Encoder, row int) error {
	pc := r.pieces[row]
	pc.Reverse = pc.Reverse != r.Reverse
	document, err := r.Index.Document(pc.Doc)
	if err != nil {
		return err
	}
	if e.style.Format != JSON && (r.Raw || !document.Sequence) {
		e.buf, err = r.appendText(e.buf, document, pc)
		return err
	}
	if e.scratch, err = r.appendText(e.scratch[:0], document, pc); err != nil {
		return err
	}
	if e.style.Format != JSON {
		if pc.Whole && pc.from == 0 && !r.OwnHeaders && e.names.Qualified(pc.Doc) {
			document.Header = e.names.Label(pc.Doc) + strings.TrimPrefix(strings.TrimLeft(document.Header, " \t"), document.Name)
		}
		e.buf = r.appendFASTA(e.buf, document, pc, e.scratch)
		return nil
	}
	e.document(pc.Doc)
	e.number("start", pc.offset())
	e.number("end", pc.offset()+int64(len(e.scratch)))
	if pc.Reverse {
		e.text("strand", "-")
	}
	if document.Sequence {
		e.text("header", document.Header)
	}
	e.longText("text", e.scratch)
	e.endRow()
	return nil
}

func (x *Extraction) appendText(dst []byte, document query.Document, pc piece) ([]byte, error) {
	n := int(pc.to - pc.from)
	dst = slices.Grow(dst, n)
	text := dst[len(dst) : len(dst)+n]
	if err := x.Index.Extract(text, pc.Doc, pc.offset()); err != nil {
		return dst, err
	}
	if pc.Reverse && !document.Sequence {
		if i := dna.Stray(text); i >= 0 {
			return dst, fmt.Errorf("%q is no sequence, and %w: at offset %d it has %q, which is no IUPAC nucleotide code",
				document.Name, ErrNoStrand, pc.offset()+int64(i), text[i:i+1])
		}
	}
	if pc.Reverse {
		dna.ReverseComplement(text)
	}
	return dst[:len(dst)+n], nil
}
