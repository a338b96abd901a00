package spread

// An answer is a run of records and then an ending. One function for each kind of record both writes and
// reads it. The same task always gives the same bytes, which lets another worker take it up in the middle.

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/gidx-pipe/gidx/internal/match/align"
	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// What precedes a record, or ends an answer.
const (
	ended = iota
	record
	failed     // and a message follows
	badPattern // and its place and a message follow
)

// A codec has either a writer or a reader. It keeps its first error, after which it reads zeros.
type codec struct {
	w   *bufio.Writer
	r   *bufio.Reader
	err error
	// A reader moves documents by base, and refuses those that are not below documents.
	base, documents int
}

var errAnswer = errors.New("a worker's answer makes no sense; run the same release of gidx-pipe everywhere")

func number[N ~int | ~int64 | ~uint8](c *codec, n *N) {
	if c.err != nil && c.r != nil {
		*n = 0
	} else if c.r != nil {
		var value uint64
		value, c.err = binary.ReadUvarint(c.r)
		*n = N(value)
	} else if c.err == nil {
		_, c.err = c.w.Write(binary.AppendUvarint(c.w.AvailableBuffer(), uint64(*n)))
	}
}

func numbers[N ~int | ~int64](c *codec, list ...*N) {
	for _, n := range list {
		number(c, n)
	}
}

// below is number for one that a reader uses as an index.
func below[N ~int | ~uint8](c *codec, n *N, end N) {
	if number(c, n); c.r != nil && (*n < 0 || *n >= end) {
		*n, c.err = 0, cmp.Or(c.err, errAnswer)
	}
}

func (c *codec) document(n *int) {
	below(c, n, c.documents)
	*n += c.base
}

func (c *codec) truth(b *bool) {
	n := 0
	if *b {
		n = 1
	}
	number(c, &n)
	*b = n != 0
}

func (c *codec) float(f *float64) {
	n := int64(math.Float64bits(*f))
	number(c, &n)
	*f = math.Float64frombits(uint64(n))
}

func (c *codec) text(s *string) {
	length := int64(len(*s))
	switch number(c, &length); {
	case c.err != nil:
	case c.w != nil:
		_, c.err = c.w.WriteString(*s)
	case length >= 0 && length <= int64(c.r.Buffered()):
		text, _ := c.r.Peek(int(length)) // it is there
		*s = string(text)
		_, c.err = c.r.Discard(len(text))
	default:
		var text strings.Builder
		_, c.err = io.CopyN(&text, c.r, length)
		*s = text.String()
	}
}

func list[T any](c *codec, items *[]T, each func(*T)) {
	length := len(*items)
	if number(c, &length); c.r != nil {
		*items = (*items)[:0]
	}
	for i := 0; i < length && c.err == nil; i++ {
		if c.r != nil {
			*items = append(*items, *new(T))
		}
		each(&(*items)[i])
	}
}

// next is called before a record. A reader learns whether there is one, or else how the answer ended.
func (c *codec) next() bool {
	mark, pattern, message := record, 0, ""
	if number(c, &mark); mark == failed || mark == badPattern {
		number(c, &pattern)
		c.text(&message)
		failure := errors.New(message)
		if mark == badPattern {
			failure = &query.PatternError{Pattern: pattern, Err: failure}
		}
		c.err = cmp.Or(c.err, failure)
	}
	return mark == record && c.err == nil
}

// end writes how an answer ended.
func (c *codec) end(worker string, failure error) error {
	if failure == nil {
		number(c, new(ended))
	} else if bad, ok := errors.AsType[*query.PatternError](failure); ok {
		numbers(c, new(badPattern), &bad.Pattern)
		c.text(new(bad.Err.Error()))
	} else {
		numbers(c, new(failed), new(0))
		c.text(new(worker + ": " + failure.Error()))
	}
	return cmp.Or(c.err, c.w.Flush())
}

func (c *codec) count(n *int64) { number(c, n) }

func (c *codec) variant(v *query.Variant) {
	c.text(&v.Text)
	number(c, &v.Distance)
	number(c, &v.Hits)
}

func (c *codec) documentHits(d *query.DocumentHits) {
	c.document(&d.Document)
	number(c, &d.Hits)
}

func (c *codec) match(m *query.Match, patterns int) {
	below(c, &m.Pattern, patterns)
	c.document(&m.Document)
	numbers(c, &m.Start, &m.End)
	number(c, &m.Distance)
	c.truth(&m.Reverse)
	c.text(&m.Text)
}

func (c *codec) line(l *request.LineCopy) {
	c.document(&l.Document)
	numbers(c, &l.Number, &l.Start, &l.End)
	c.truth(&l.Selected)
	list(c, &l.Matches, func(s *query.Span) { numbers(c, &s.Start, &s.End) })
	list(c, &l.Texts, func(t *request.PlacedText) {
		number(c, &t.Start)
		c.text(&t.Text)
	})
}

func (c *codec) geneHit(h *query.GeneHit, queries int) {
	below(c, &h.Query, queries)
	c.float(&h.Identity)
	c.float(&h.Coverage)
	c.text(&h.Allele)
	list(c, &h.Pieces, func(p *query.GenePiece) {
		var a align.Alignment // a copy, since the writer's is shared
		if p.Alignment != nil {
			a = *p.Alignment
		}
		c.document(&p.Document)
		numbers(c, &p.Start, &p.End)
		c.truth(&p.Reverse)
		numbers(c, &a.QueryStart, &a.QueryEnd, &a.Score, &a.Matches, &a.Mismatches, &a.Gaps, &a.GapOpens, &a.Covered)
		c.text(&a.Text)
		if c.text(&a.Differences); c.r != nil {
			p.Alignment, p.Query = new(a), h.Query
		}
	})
	if len(h.Pieces) == 0 {
		c.err = cmp.Or(c.err, errAnswer)
	}
}

// outcome has a sample's first document in place of its number.
func (c *codec) outcome(o *query.Outcome) {
	c.document(&o.Sample)
	below(c, &o.Result, query.Absent+1)
	c.text(&o.Changes)
	if number(c, &o.Products); o.Products > 0 {
		c.document(&o.Document)
		numbers(c, &o.Start, &o.End)
		c.truth(&o.Reverse)
		c.text(&o.Text)
	}
}

func (c *codec) template(t **query.Template) {
	present := *t != nil
	if c.truth(&present); !present {
		return
	} else if c.r != nil {
		*t = new(query.Template)
	}
	text := string((*t).Text)
	number(c, &(*t).Result)
	c.text(&text)
	for i := range (*t).Sites {
		numbers(c, &(*t).Sites[i][0], &(*t).Sites[i][1])
	}
	(*t).Text = []byte(text)
}
