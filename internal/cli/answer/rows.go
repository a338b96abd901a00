package answer

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// rows prints hits for one goroutine. Printing costs more than finding, so all
// of a row but its two numbers is formatted once and then copied.
type rows struct {
	search  Search
	catalog *catalog.Catalog
	heads   []string  // for each document seen, what precedes the start
	tails   [2][]byte // for each strand, what follows the end of a hit of id
	id      string
}

func newRows(s Search, c *catalog.Catalog) *rows {
	r := &rows{search: s, catalog: c, heads: make([]string, s.Index.NumDocuments())}
	r.setID("")
	return r
}

func (r *rows) print(out *ordered.Output, id string, matches []query.Match) error {
	if id != r.id {
		r.setID(id)
	}
	buf := out.Buf // a local needs no write barrier
	for i := range matches {
		m := &matches[i]
		if r.heads[m.Document] == "" {
			if r.heads[m.Document] = r.head(m.Document); r.catalog.Err() != nil {
				return r.catalog.Err()
			}
		}
		buf = appendDecimal(append(buf, r.heads[m.Document]...), m.Start)
		if r.search.JSON {
			buf = append(buf, `,"end":`...)
		} else {
			buf = append(buf, '\t')
		}
		buf = append(appendDecimal(buf, m.End), r.tails[strand(m)]...)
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

func (r *rows) setID(id string) {
	r.id = id
	for strand, tail := range r.tails {
		sign := "+-"[strand : strand+1]
		if r.search.JSON {
			tail = safetext.AppendMember(append(tail[:0], ','), "id", id)
			if r.search.Mode.BothStrands {
				tail = safetext.AppendMember(append(tail, ','), "strand", sign)
			}
			tail = append(tail, '}')
		} else {
			tail = append(append(tail[:0], '\t'), safetext.Field(id)...)
			if r.search.Mode.BothStrands {
				tail = append(append(tail, "\t0\t"...), sign...)
			}
		}
		r.tails[strand] = append(tail, '\n')
	}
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
