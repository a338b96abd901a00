package request

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/match/align"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A PieceRow gives one piece of a hit, or that piece as a row of BLAST's table.
type PieceRow struct {
	ID, SampleName string
	pieceCells
	blast bool
	space float64 // the product of the lengths of the query and the text
}

// pieceCells are what a PieceRow needs of a hit.
type pieceCells struct {
	Sample, Document, Start, End, Reverse, Pieces int64
	// Identity and Coverage are those of the whole hit, in hundredths of a per cent.
	Identity, Coverage int64
	// The rest are of this piece alone.
	QueryStart, QueryEnd, Matches, Mismatches, Gaps, GapOpens, Score int64

	Allele string
}

func pieceOf(sample int, h *query.GeneHit, number int) *pieceCells {
	p := &h.Pieces[number]
	row := &pieceCells{
		int64(sample), int64(p.Document), p.Start, p.End, 0, int64(len(h.Pieces)), hundredths(h.Identity), hundredths(h.Coverage),
		int64(p.QueryStart), int64(p.QueryEnd), int64(p.Matches), int64(p.Mismatches), int64(p.Gaps), int64(p.GapOpens), int64(p.Score), h.Allele,
	}
	if p.Reverse {
		row.Reverse = 1
	}
	return row
}

func (p *pieceCells) numbers() [15]*int64 {
	return [...]*int64{&p.Sample, &p.Document, &p.Start, &p.End, &p.Reverse, &p.Pieces, &p.Identity, &p.Coverage,
		&p.QueryStart, &p.QueryEnd, &p.Matches, &p.Mismatches, &p.Gaps, &p.GapOpens, &p.Score}
}

func (p *pieceCells) append(dst []byte) []byte {
	for _, number := range p.numbers() {
		dst = binary.AppendUvarint(dst, uint64(*number))
	}
	return append(append(dst, byte(len(p.Allele))), p.Allele...)
}

// read takes what append added, and returns the rest.
func (p *pieceCells) read(data []byte) []byte {
	for _, number := range p.numbers() {
		value, size := binary.Uvarint(data)
		*number, data = int64(value), data[size:]
	}
	p.Allele = string(data[1:][:data[0]])
	return data[1+len(p.Allele):]
}

// Len implements [Rows].
func (*PieceRow) Len() int { return 1 }

func (r *PieceRow) encode(e *Encoder, _ int) error {
	if r.blast {
		r.encodeBlast(e)
		return nil
	}
	e.text("query", r.ID)
	e.text("sample", r.SampleName)
	e.percent("identity", r.Identity)
	e.percent("coverage", r.Coverage)
	e.text("allele", cmp.Or(r.Allele, none))
	e.number("pieces", r.Pieces)
	e.document(int(r.Document))
	e.number("start", r.Start)
	e.number("end", r.End)
	e.text("strand", sign(r.Reverse != 0))
	if e.style.Format == JSON {
		e.number("query_start", r.QueryStart)
		e.number("query_end", r.QueryEnd)
	}
	e.endRow()
	return nil
}

// encodeBlast adds the columns of -outfmt 6. Positions count from 1, and on the opposite strand
// the subject's run backwards.
func (r *PieceRow) encodeBlast(e *Encoder) {
	columns, bits := r.Matches+r.Mismatches+r.Gaps, align.Bits(int(r.Score))
	start, end := r.Start+1, r.End
	if r.Reverse != 0 {
		start, end = end, start
	}
	e.text("qseqid", r.ID)
	e.document(int(r.Document))
	e.float("pident", 100*float64(r.Matches)/float64(columns), 'f', 3)
	e.number("length", columns)
	e.number("mismatch", r.Mismatches)
	e.number("gapopen", r.GapOpens)
	e.number("qstart", r.QueryStart+1)
	e.number("qend", r.QueryEnd)
	e.number("sstart", start)
	e.number("send", end)
	e.float("evalue", r.space*math.Exp2(-bits), 'g', 3)
	e.float("bitscore", bits, 'f', 1)
	e.endRow()
}

// An Allele is a distinct text of a query's hits or of an assay's products.
type Allele struct {
	// Name is "" for all the hits that have none. They share the least identity and coverage.
	Name               string
	Samples            int64
	Identity, Coverage float64
	// Start and End are the range of the query that it covers.
	Start, End        int
	Differences, Text string
}

// An alleleSet adds up alleles by name. The zero value is empty.
type alleleSet map[string]*Allele

func (s *alleleSet) add(a Allele) {
	if *s == nil {
		*s = alleleSet{}
	}
	if known := (*s)[a.Name]; known == nil {
		(*s)[a.Name] = &a
	} else if known.Samples += a.Samples; a.Name == "" {
		known.Identity, known.Coverage = min(known.Identity, a.Identity), min(known.Coverage, a.Coverage)
	}
}

// rows lists the commonest allele first.
func (s alleleSet) rows(id string, asFASTA bool) *AlleleRows {
	rows := &AlleleRows{ID: id, FASTA: asFASTA}
	for name, a := range s {
		if name != "" || !asFASTA {
			rows.Alleles = append(rows.Alleles, *a)
		}
	}
	slices.SortFunc(rows.Alleles, func(a, b Allele) int {
		return cmp.Or(cmp.Compare(b.Samples, a.Samples), strings.Compare(a.Name, b.Name))
	})
	return rows
}

// AlleleRows give the alleles of one query or assay.
type AlleleRows struct {
	ID      string
	Alleles []Allele
	FASTA   bool
}

// Len implements [Rows].
func (r *AlleleRows) Len() int { return len(r.Alleles) }

func (r *AlleleRows) encode(e *Encoder, row int) error {
	a := &r.Alleles[row]
	if r.FASTA && e.style.Format == Text {
		id := strings.Join(strings.Fields(safetext.Field(r.ID)), "_")
		e.buf = fmt.Appendf(e.buf, ">%s_%s samples=%d\n%s\n", id, a.Name, a.Samples, a.Text)
		return nil
	}
	e.text("query", r.ID)
	e.text("allele", cmp.Or(a.Name, none))
	e.number("samples", a.Samples)
	if r.FASTA {
		e.text("text", a.Text)
	} else {
		e.percent("identity", hundredths(a.Identity))
		e.percent("coverage", hundredths(a.Coverage))
		e.text("differences", cmp.Or(a.Differences, none))
	}
	if !r.FASTA && e.style.Format == JSON {
		e.number("query_start", int64(a.Start))
		e.number("query_end", int64(a.End))
	}
	e.endRow()
	return nil
}

// A MatrixRow gives, for a sample, the greatest identity of each query, or 0.
type MatrixRow struct {
	Sample     string
	Queries    []patterns.Pattern
	Identities []float64
}

// Len implements [Rows].
func (*MatrixRow) Len() int { return 1 }

func (r *MatrixRow) encode(e *Encoder, _ int) error {
	e.text("sample", r.Sample)
	switch e.style.Format {
	case JSON: // whose keys could not be two queries of one name
		e.startCell("identities")
		e.buf = append(e.buf, '[')
		for _, identity := range r.Identities {
			e.buf = append(appendPercent(e.buf, hundredths(identity)), ',')
		}
		e.buf = append(bytes.TrimSuffix(e.buf, []byte(",")), ']')
	case columnNames:
		e.style.Format = e.titles
		for _, q := range r.Queries {
			e.text("", q.ID)
		}
	default:
		for _, identity := range r.Identities {
			e.percent("", hundredths(identity))
		}
	}
	e.endRow()
	return nil
}
