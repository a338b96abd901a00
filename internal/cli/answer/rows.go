package answer

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// rows prints hits for one goroutine. Printing costs more than finding, so all
// of a row but its two numbers is formatted once and then copied.
type rows struct {
	search  Search
	catalog *catalog.Catalog
	texts   bool     // rows have the distance, the strand and the matched text
	heads   []string // for each document seen, what precedes the start
	tails   [2]tail  // the last of each strand
}

// A tail is what follows the end in the rows with one id, text and distance.
type tail struct {
	id, text string
	distance int
	bytes    []byte
}

func newRows(s Search, c *catalog.Catalog, texts bool) *rows {
	return &rows{search: s, catalog: c, texts: texts, heads: make([]string, s.Index.NumDocuments())}
}

func (r *rows) print(out *ordered.Output, id string, matches []query.Match) error {
	for i := range r.tails {
		if t := &r.tails[i]; t.id != id {
			t.bytes = t.bytes[:0]
		}
	}
	buf := out.Buf // a local needs no write barrier
	for i := range matches {
		m := &matches[i]
		if r.heads[m.Document] == "" {
			r.heads[m.Document] = r.head(m.Document)
			if err := r.catalog.Err(); err != nil {
				return err
			}
		}
		buf = appendDecimal(append(buf, r.heads[m.Document]...), m.Start)
		if r.search.JSON {
			buf = append(buf, `,"end":`...)
		} else {
			buf = append(buf, '\t')
		}
		t := &r.tails[strand(m)]
		if len(t.bytes) == 0 || r.texts && (t.text != m.Text || t.distance != m.Distance) {
			r.setTail(t, id, m)
		}
		buf = append(appendDecimal(buf, m.End), t.bytes...)
		if len(buf) >= ordered.ChunkSize {
			out.Buf = buf
			if err := out.Spill(); err != nil {
				return err
			}
			buf = out.Buf
		}
	}
	out.Buf = buf
	return nil
}

// strand returns 0 for the forward strand, and 1 for the reverse.
func strand(m *query.Match) int {
	if m.Reverse {
		return 1
	}
	return 0
}

func (r *rows) head(document int) string {
	if r.search.JSON {
		return string(r.catalog.AppendJSON([]byte("{"), document)) + `,"start":`
	}
	return safetext.Field(r.catalog.Label(document)) + "\t"
}

// setTail formats what follows the end in the row of a match.
func (r *rows) setTail(t *tail, id string, m *query.Match) {
	*t = tail{id, m.Text, m.Distance, t.bytes[:0]}
	row := row{buf: t.bytes, json: r.search.JSON, cells: 1}
	row.text("id", id)
	stranded := r.texts || r.search.Mode.BothStrands
	if r.texts || stranded && !r.search.JSON { // BED's score stands before the strand
		row.number("distance", int64(m.Distance))
	}
	if stranded {
		row.text("strand", "+-"[strand(m):][:1])
	}
	if r.texts {
		row.text("text", m.Text)
	}
	t.bytes = row.end()
}

// appendDecimal is strconv.AppendInt for n ≥ 0. It makes up to eight digits in
// one word, with no loop to mispredict: it splits n into two lanes of four
// digits, those into four of two, and those into eight of one, dividing all
// lanes at once by a multiplication and a shift.
func appendDecimal(dst []byte, n int64) []byte {
	keep := uint64(1) << 56 // the first digit that is printed even if it is a zero
	if n >= 1e8 {
		dst, n, keep = appendDecimal(dst, n/1e8), n%1e8, 1
	}
	fours := uint64(n)/1e4 | uint64(n)%1e4<<32
	high := fours * 10486 >> 20 & 0x7f_0000007f
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000f_000f_000f_000f
	digits := high | (twos-10*high)<<8
	zeros := bits.TrailingZeros64(digits|keep) / 8
	dst = binary.LittleEndian.AppendUint64(dst, (digits|0x30303030_30303030)>>(8*zeros&63))
	return dst[:len(dst)-zeros]
}
