package server

import (
	"bytes"
	"fmt"
	"mime"
	"net/http"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The formats of an answer. All but the first are downloads.
const (
	asJSON      = "json"
	asJSONLines = "jsonl"
	asTSV       = "tsv"
	asBED       = "bed"
	asText      = "txt"
)

// downloadBuffer is how much is sent at a time. An error before the first sending
// can still be a refusal.
const downloadBuffer = 64 << 10

// A download streams all the rows of a search.
type download struct {
	rowSplitter
	w            http.ResponseWriter
	name, format string
	rows, limit  int64
	buffer       []byte
	started      bool // the status has been sent
}

func newDownload(w http.ResponseWriter, c *call, name, format string) *download {
	if c.has("limit") || c.has("cursor") {
		c.failf("limit and cursor are for format=json; the other formats give every row")
	}
	d := &download{w: w, name: name, format: format, limit: c.limits.DownloadRows}
	d.take = d.add
	return d
}

// setColumns names the columns of a TSV file. It is called before any row.
func (d *download) setColumns(names ...string) {
	if d != nil && d.format == asTSV {
		d.buffer = append(d.buffer, strings.Join(names, "\t")+"\n"...)
	}
}

func (d *download) Write(p []byte) (int, error) {
	if d.format != asText {
		return d.rowSplitter.Write(p)
	}
	d.buffer = append(d.buffer, p...)
	return len(p), d.spill()
}

func (d *download) add(row []byte) error {
	d.rows++
	if err := d.allow(d.rows); err != nil {
		return err
	}
	if d.format == asJSONLines {
		d.buffer = append(d.buffer, row...)
	} else {
		d.buffer = appendCells(d.buffer, row)
	}
	d.buffer = append(d.buffer, '\n')
	return d.spill()
}

// allow fails if the download would have so many rows that it is over the limit.
func (d *download) allow(rows int64) error {
	if rows > d.limit {
		return refusef(http.StatusUnprocessableEntity, "a download may have %d rows, and this has %d or more; choose fewer documents, or ask for pages", d.limit, rows)
	}
	return nil
}

func (d *download) spill() error {
	if len(d.buffer) < downloadBuffer {
		return nil
	}
	return d.flush()
}

func (d *download) flush() error {
	if !d.started {
		d.started = true
		types := map[string]string{asJSONLines: "application/jsonl", asTSV: "text/tab-separated-values", asBED: "text/plain", asText: "text/plain"}
		d.w.Header().Set("Content-Type", types[d.format]+"; charset=utf-8")
		d.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": fileName(d.name) + "." + d.format}))
	}
	allowWrite(d.w)
	_, err := d.w.Write(d.buffer)
	d.buffer = d.buffer[:0]
	return err
}

// fileName keeps of a name only what is harmless on every system.
func fileName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, name)
}

// formulaStarts make a spreadsheet compute a cell, or take it out of quotes first.
const formulaStarts = `=+-@"＝＋－＠`

// appendCells appends a row of tab-separated cells that a spreadsheet shows as text.
// The first byte of a would-be formula becomes \xHH, the escape that the rows use
// for control characters, and that gidx-pipe reads back. A strand's sign stays.
func appendCells(dst, row []byte) []byte {
	for cell := range bytes.SplitAfterSeq(row, []byte{'\t'}) {
		text := bytes.TrimLeft(cell, " ")
		first, size := utf8.DecodeRune(text)
		isSign := (first == '+' || first == '-') && (len(text) == 1 || text[1] == '\t')
		if strings.ContainsRune(formulaStarts, first) && !isSign {
			dst = append(dst, cell[:len(cell)-len(text)]...)
			for _, b := range text[:size] {
				dst = fmt.Appendf(dst, `\x%02x`, b)
			}
			cell = text[size:]
		}
		dst = append(dst, cell...)
	}
	return dst
}
