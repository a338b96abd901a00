package request

import (
	"cmp"
	"context"

	"github.com/gidx-pipe/gidx/stages/query"
)

func planLocate(_ context.Context, s *Search) (plan, error) {
	options := s.request.Locate
	columns := hitColumns{texts: options.Text, strands: options.Text || s.request.Mode.BothStrands || s.request.Mode.NucleotideStrands}
	answer := func(ctx context.Context, j *job) error {
		rows := &HitRows{hitColumns: columns}
		var stopped error
		err := j.Matches(ctx, j.query, options, func(matches []query.Match) bool {
			rows.ID, rows.Matches = j.patterns[matches[0].Pattern].ID, matches
			stopped = j.emit(rows)
			return stopped == nil
		})
		return cmp.Or(stopped, err)
	}
	blank := func() Rows { return &HitRows{Matches: make([]query.Match, 1), hitColumns: columns} }
	return plan{answer: answer, blank: blank}, nil
}

// HitRows give matches of one pattern. As text they are BED.
type HitRows struct {
	ID      string
	Matches []query.Match
	hitColumns
}

// hitColumns says which columns follow the id.
type hitColumns struct{ strands, texts bool }

// Len implements [Rows].
func (r *HitRows) Len() int { return len(r.Matches) }

func (r *HitRows) encode(e *Encoder, row int) error {
	m := &r.Matches[row]
	e.document(m.Document)
	e.number(hitStart, m.Start)
	e.number(hitEnd, m.End)
	r.encodeTail(e, m)
	return nil
}

const hitStart, hitEnd = "start", "end"

// encodeTail adds what follows the end of a match.
func (r *HitRows) encodeTail(e *Encoder, m *query.Match) {
	e.text("id", r.ID)
	if r.texts || r.strands && e.style.Format != JSON { // BED's score stands before the strand
		e.number("distance", int64(m.Distance))
	}
	if r.strands {
		e.text("strand", sign(m.Reverse))
	}
	if r.texts {
		e.text("text", m.Text)
	}
	e.endRow()
}

// hitParts are the encoded parts of hits' rows that an Encoder keeps.
type hitParts struct {
	heads []string // for each document seen, what precedes the start
	tails [2]tail  // the last of each strand
	// The tails are those of this id and these columns.
	id      string
	columns hitColumns
}

// A tail is what follows the end in the rows with one text and distance.
type tail struct {
	text     string
	distance int
	bytes    []byte
}

// encodeAll adds every row. Encoding a hit costs more than finding it, so all of a
// row but its two numbers is encoded once and then copied.
func (r *HitRows) encodeAll(e *Encoder) error {
	p := &e.hits
	if p.heads == nil {
		p.heads = make([]string, e.names.Len())
	}
	if p.id != r.ID || p.columns != r.hitColumns {
		p.id, p.columns = r.ID, r.hitColumns
		p.tails[0].bytes, p.tails[1].bytes = p.tails[0].bytes[:0], p.tails[1].bytes[:0]
	}
	buf, json := e.buf, e.style.Format == JSON // a local needs no write barrier
	for i := range r.Matches {
		m := &r.Matches[i]
		if p.heads[m.Document] == "" {
			e.buf = buf // which has the rows before a failure
			if err := e.setHead(m.Document); err != nil {
				return err
			}
		}
		t := &p.tails[0]
		if m.Reverse {
			t = &p.tails[1]
		}
		if len(t.bytes) == 0 || r.texts && (t.text != m.Text || t.distance != m.Distance) {
			r.setTail(e, t, m)
		}
		buf = appendDecimal(append(buf, p.heads[m.Document]...), m.Start)
		if json {
			buf = append(buf, `,"`+hitEnd+`":`...)
		} else {
			buf = append(buf, '\t')
		}
		buf = append(appendDecimal(buf, m.End), t.bytes...)
		if len(buf) >= e.passSize {
			e.buf = buf
			if err := e.Flush(); err != nil {
				return err
			}
			buf = e.buf
		}
	}
	e.buf = buf
	return nil
}

// setHead encodes the head of a document's rows beyond the end of the buffer, and keeps it.
func (e *Encoder) setHead(document int) error {
	rows := e.buf
	e.cells = 0
	e.document(document)
	e.startCell(hitStart)
	e.hits.heads[document], e.buf = string(e.buf[len(rows):]), rows
	return e.names.Err()
}

// setTail encodes the tail of a match into t.
func (r *HitRows) setTail(e *Encoder, t *tail, m *query.Match) {
	rows := e.buf
	e.buf, e.cells = t.bytes[:0], 1
	r.encodeTail(e, m)
	*t, e.buf = tail{m.Text, m.Distance, e.buf}, rows
}
