// Package extract prints regions of documents: those of sequences as FASTA,
// and others as their bytes.
package extract

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages/query"
)

// jobBytes is the text that a thread extracts at a time. The index copies
// repeats from earlier in a read, so long reads are faster. Tests lower it.
var jobBytes int64 = 1 << 20

// Jobs start at firstJobBytes, and grow to a jobShare of the text so far. Each job
// in flight has a buffer, and fresh memory costs more than extracting into it.
const firstJobBytes, jobShare = 64 << 10, 64

// pieceCost is what a piece adds to a job beside its text, so that empty ones
// fill a job too.
const pieceCost = 256

// ErrNoStrand is the error of asking for the opposite strand of other text than a sequence.
var ErrNoStrand = errors.New("has no opposite strand")

// A Printer says how regions are printed.
type Printer struct {
	Index   *query.Index
	Threads int
	// Raw prints sequences as bare bytes too.
	Raw bool
	// Width is the length of FASTA lines, 0 for no limit. If it is negative a
	// whole document has its own, and a part of one has 60.
	Width int64
	// Reverse prints the strand opposite to the one that a region names.
	Reverse bool
	// JSON prints an object for each region, or for each piece of a long one.
	JSON bool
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

// Print prints regions to w, in order.
func (p Printer) Print(ctx context.Context, w io.Writer, next Regions) error {
	names := catalog.New(p.Index)
	return ordered.Run(ctx, w, p.Threads, p.jobs(hclog.FromContext(ctx), next), func() ordered.Worker[[]piece] {
		pw := &pieceWriter{Printer: p, catalog: names.Fork()}
		return func(_ context.Context, job []piece, out *ordered.Output) (err error) {
			for i := 0; i < len(job) && err == nil; i++ {
				if out.Buf, err = pw.appendPiece(out.Buf, job[i]); err == nil {
					err = out.Spill()
				}
			}
			return err
		}
	})
}

// jobs cuts long regions and gathers short ones.
func (p Printer) jobs(log hclog.Logger, next Regions) ordered.Source[[]piece] {
	var current piece
	var err error
	var done int64
	return func(int) (job []piece, _ error) {
		limit := min(max(firstJobBytes, done/jobShare), jobBytes)
		if p.JSON { // whose objects show where a region is cut
			limit = jobBytes
		}
		for size := int64(0); err == nil && size < limit; size += current.to - current.from + pieceCost {
			if current.to == current.End-current.Start {
				current = piece{}
				if current.Region, err = next(); err != nil {
					break
				}
				if current.Clipped {
					log.Warn("the region runs past the end of its document, and is cut short", "region", current.Name)
				}
			}
			current.from, current.to = current.to, current.to+min(current.End-current.Start-current.to, limit)
			done += current.to - current.from
			job = append(job, current)
		}
		if len(job) == 0 {
			return nil, err
		}
		return job, nil
	}
}

// A pieceWriter is one thread's state.
type pieceWriter struct {
	Printer
	catalog *catalog.Catalog
	text    []byte
}

func (p *pieceWriter) appendPiece(dst []byte, pc piece) ([]byte, error) {
	pc.Reverse = pc.Reverse != p.Reverse
	document, err := p.Index.Document(pc.Doc)
	if err != nil {
		return dst, err
	}
	if !p.JSON && (p.Raw || !document.Sequence) {
		return p.appendText(dst, document, pc)
	}
	if p.text, err = p.appendText(p.text[:0], document, pc); err != nil {
		return dst, err
	}
	if p.JSON {
		return appendJSON(dst, p.catalog, document, pc, p.text)
	}
	return p.appendFASTA(dst, document, pc, p.text), nil
}

func (p Printer) appendText(dst []byte, document query.Document, pc piece) ([]byte, error) {
	n := int(pc.to - pc.from)
	dst = slices.Grow(dst, n)
	text := dst[len(dst) : len(dst)+n]
	if err := p.Index.Extract(text, pc.Doc, pc.offset()); err != nil {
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
