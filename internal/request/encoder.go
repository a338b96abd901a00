package request

import (
	"cmp"
	"io"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// Rows are some rows of one kind. They are valid only during the call that is given them.
type Rows interface {
	Len() int
	// encode adds a row. It is the one place that names the row's columns.
	encode(e *Encoder, row int) error
}

// A Format is a way to write rows.
type Format int

const (
	// Text is what the commands print: cells between tabs, which for hits is BED.
	// Grep has the lines of GNU grep instead, and an extraction its text or FASTA.
	Text Format = iota
	// JSON has an object on each line.
	JSON
	// Sheet has cells between tabs, none of which a spreadsheet would compute.
	Sheet
	// columnNames has each column's name in place of its cell.
	columnNames
)

// A Style says how rows are written. All but the first two fields are for Grep in Text.
type Style struct {
	Format Format
	// Samples adds a column with the sample after each document.
	Samples bool
	// Terminal escapes what could drive one.
	Terminal bool
	// Color highlights as GNU grep does.
	Color bool
	// NoNames leaves out the document's name before a line or a count.
	NoNames bool
	// NoNumbers leaves out the line's number.
	NoNumbers bool
}

// writeSize is how much an Encoder gathers before it writes.
const writeSize = 64 << 10

// An Encoder writes rows, and buffers them until it is flushed. It writes no part
// of a row that fails, except in Text of a line during which the buffer filled.
// It is for one goroutine.
type Encoder struct {
	style  Style
	titles Format // that of the style, while the names of columns are encoded
	names  *catalog.Catalog

	buf   []byte
	whole int // the bytes of buf before the current row
	cells int // in the current row so far
	// Once buf has passSize bytes, pass takes it and returns an empty one.
	passSize int
	pass     func([]byte) ([]byte, error)
	err      error // the first of pass

	// name is the encoded name of the document whose number is named-1.
	name  []byte
	named int
	// scratch holds a text that must be whole before it can be encoded.
	scratch []byte
	hits    hitParts
	escaper *safetext.Writer // of grep's lines, if they go to a terminal
}

// NewEncoder returns an Encoder that writes to w, and labels documents as names does.
func NewEncoder(w io.Writer, style Style, names *catalog.Catalog) *Encoder {
	return &Encoder{style: style, names: names, passSize: writeSize, pass: func(full []byte) ([]byte, error) {
		_, err := w.Write(full)
		return full[:0], err
	}}
}

// EncodeColumns adds a row with the names of a search's columns.
func (e *Encoder) EncodeColumns(s *Search) error {
	e.titles, e.style.Format = e.style.Format, columnNames
	defer func() { e.style.Format = e.titles }()
	return e.EncodeRow(s.plan.blank(), 0)
}

// EncodeTitles adds the line that precedes the rows of some searches in Text.
func (e *Encoder) EncodeTitles(s *Search) error {
	if !s.plan.titled || e.style.Format != Text {
		return nil
	}
	e.buf = append(e.buf, '#')
	return e.EncodeColumns(s)
}

// Encode adds all of some rows.
func (e *Encoder) Encode(rows Rows) error {
	if hits, ok := rows.(*HitRows); ok {
		return hits.encodeAll(e)
	}
	for row := range rows.Len() {
		if err := e.EncodeRow(rows, row); err != nil {
			return err
		}
	}
	return nil
}

// EncodeRow adds one of some rows.
func (e *Encoder) EncodeRow(rows Rows, row int) error {
	e.whole, e.cells = len(e.buf), 0
	if err := cmp.Or(rows.encode(e, row), e.names.Err()); err != nil {
		e.buf = e.buf[:e.whole]
		return err
	}
	return e.spill()
}

// spill passes the buffer on if it is full.
func (e *Encoder) spill() error {
	if len(e.buf) < e.passSize {
		return e.err
	}
	return e.Flush()
}

// Flush writes what is buffered.
func (e *Encoder) Flush() error {
	if len(e.buf) > 0 && e.err == nil {
		e.buf, e.err = e.pass(e.buf)
		e.whole = 0
	}
	return e.err
}
