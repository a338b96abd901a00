package answer

import (
	"strconv"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// A row appends the cells of one row: separated by tabs, or as a JSON object.
type row struct {
	buf   []byte
	json  bool
	cells int
}

func (s Search) newRow(dst []byte) row { return row{buf: dst, json: s.JSON} }

// next writes what goes before a cell.
func (r *row) next() {
	switch {
	case r.json && r.cells == 0:
		r.buf = append(r.buf, '{')
	case r.json:
		r.buf = append(r.buf, ',')
	case r.cells > 0:
		r.buf = append(r.buf, '\t')
	}
	r.cells++
}

func (r *row) text(key, value string) {
	r.next()
	if r.json {
		r.buf = safetext.AppendMember(r.buf, key, value)
	} else {
		r.buf = append(r.buf, safetext.Field(value)...)
	}
}

func (r *row) number(key string, value int64) {
	r.next()
	if r.json {
		r.buf = append(append(append(r.buf, '"'), key...), `":`...)
	}
	r.buf = strconv.AppendInt(r.buf, value, 10)
}

// end returns the buffer with the finished row.
func (r *row) end() []byte {
	if r.json {
		r.buf = append(r.buf, '}')
	}
	return append(r.buf, '\n')
}
