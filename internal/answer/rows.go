package answer

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/catalog"
	"github.com/gidx-pipe/gidx/internal/ordered"
	"github.com/gidx-pipe/gidx/internal/safetext"
)

// rows prints hits for one goroutine. Printing costs more than finding, so all
// of a row but its two numbers is spelled once and then copied.
type rows struct {
	search  Search
	catalog *catalog.Catalog
	heads   []string  // for each document seen, what precedes the start
	tails   [2][]byte // for each strand, what follows the end of a hit of id
	id      string
}

func newRows(s Search) *rows {
	fillFourDigits()
	r := &rows{search: s, catalog: catalog.New(s.Index), heads: make([]string, s.Index.NumDocuments())}
	r.setID("")
	return r
}

func (r *rows) print(out *ordered.Output, id string, length int, hits []hit) error {
	if id != r.id {
		r.setID(id)
	}
	between, betweenLength := uint64('\t'), 1
	if r.search.JSON {
		between, betweenLength = binary.LittleEndian.Uint64([]byte(`,"end": `)), 7
	}
	buf := out.Buf // a local needs no write barrier
	for _, h := range hits {
		head, tail := r.heads[h.document], r.tails[h.variant]
		if head == "" {
			if head = r.head(h.document); r.catalog.Err() != nil {
				return r.catalog.Err()
			}
			r.heads[h.document] = head
		}
		// One check for room lets each part be stored as whole words.
		buf = slices.Grow(buf, len(head)+numbersRoom+len(tail))
		row := buf[len(buf):cap(buf)]
		n := copy(row, head)
		n += putDecimal(row[n:], uint64(h.offset))
		binary.LittleEndian.PutUint64(row[n:], between)
		n += betweenLength
		n += putDecimal(row[n:], uint64(h.offset)+uint64(length))
		buf = buf[:len(buf)+n+copy(row[n:], tail)]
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

func (r *rows) head(document int) string {
	label := r.catalog.Label(document)
	if r.search.JSON {
		return string(safetext.AppendMember([]byte("{"), "document", label)) + `,"start":`
	}
	return safetext.Field(label) + "\t"
}

func (r *rows) setID(id string) {
	r.id = id
	for strand, tail := range r.tails[:r.search.strands()] {
		sign := "+-"[strand : strand+1]
		if r.search.JSON {
			tail = safetext.AppendMember(append(tail[:0], ','), "id", id)
			if r.search.BothStrands {
				tail = safetext.AppendMember(append(tail, ','), "strand", sign)
			}
			tail = append(tail, '}')
		} else {
			tail = append(append(tail[:0], '\t'), safetext.Field(id)...)
			if r.search.BothStrands {
				tail = append(append(tail, "\t0\t"...), sign...)
			}
		}
		r.tails[strand] = append(tail, '\n')
	}
}

// numbersRoom holds a row's two numbers and what stands between them.
const numbersRoom = 64

// fourDigits holds the digits of each number below 10,000, the first in the
// low byte, as values and not yet as characters.
var fourDigits [1e4]uint32

var fillFourDigits = sync.OnceFunc(func() {
	for n := range uint32(len(fourDigits)) {
		fourDigits[n] = n/1000 | n/100%10<<8 | n/10%10<<16 | n%10<<24
	}
})

// putDecimal spells n at the start of dst, which has room for 24 bytes, and
// returns its length. It makes eight digits in one word and shifts the leading
// zeros out, so there is no loop to mispredict.
func putDecimal(dst []byte, n uint64) (length int) {
	keep := uint64(1) << 56 // the first digit that is printed even if it is a zero
	if n >= 1e8 {
		length, n, keep = putDecimal(dst, n/1e8), n%1e8, 1
	}
	high := uint32(n) / 1e4
	digits := uint64(fourDigits[high]) | uint64(fourDigits[uint32(n)-1e4*high])<<32
	zeros := bits.TrailingZeros64(digits|keep) / 8
	binary.LittleEndian.PutUint64(dst[length:], (digits|0x30303030_30303030)>>(8*zeros&63))
	return length + 8 - zeros
}
