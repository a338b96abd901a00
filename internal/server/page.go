package server

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// errPageFull stops a search whose further rows are not wanted.
var errPageFull = errors.New("the page is full")

// A cursor says where a page starts: after so many rows, or for the endpoint lines
// at a line of a document.
type cursor struct{ row, document int64 }

// A page counts the rows of a search, and keeps some of them as JSON.
type page struct {
	encoder *request.Encoder // which writes to row
	row     bytes.Buffer
	version string
	from    cursor
	limit   int64
	// stopEarly ends the search once the page is full, and so leaves the total unknown.
	stopEarly bool

	seen, kept int64
	rows       []byte // with commas between them
	next       *cursor
	// object, if set, is the whole answer of an endpoint that has no rows.
	object []byte
}

func newPage(c *call) *page {
	g := &page{version: c.file.version, limit: c.number("limit", defaultPageRows, 1, maxPageRows)}
	g.encoder = request.NewEncoder(&g.row, request.Style{Format: request.JSON, Samples: c.flag("samples")}, c.names)
	text := c.text("cursor")
	if text == "" {
		return g
	}
	of, place, _ := strings.Cut(text, ".")
	if _, err := fmt.Sscanf(place, "%d.%d", &g.from.row, &g.from.document); err != nil || uint64(g.from.row|g.from.document) >= 1<<62 {
		c.failf("the cursor %.60q is not the `next` of a page", text)
	} else if of != g.version && c.err == nil {
		c.err = refusef(http.StatusConflict, "the index has changed since the first page; search again")
	}
	return g
}

// add encodes only those of some rows that are on the page.
func (g *page) add(rows request.Rows) error {
	first := max(g.from.row-g.seen, 0) // those before it belong to earlier pages
	g.seen += int64(rows.Len())
	for i := first; i < int64(rows.Len()) && g.next == nil; i++ {
		if g.isFull() {
			g.next = &cursor{row: g.from.row + g.kept}
			break
		}
		g.row.Reset()
		if err := cmp.Or(g.encoder.EncodeRow(rows, int(i)), g.encoder.Flush()); err != nil {
			return err
		}
		g.keep(bytes.TrimSuffix(g.row.Bytes(), []byte{'\n'}))
	}
	if g.next != nil && g.stopEarly {
		return errPageFull
	}
	return nil
}

func (g *page) isFull() bool { return g.kept >= g.limit || len(g.rows) >= maxPageBytes }

func (g *page) keep(row []byte) {
	if g.kept > 0 {
		g.rows = append(g.rows, ',')
	}
	g.rows = append(g.rows, row...)
	g.kept++
}

func (g *page) body(warnings []string) []byte {
	if g.object != nil {
		return g.object
	}
	body := append(append([]byte(`{"rows":[`), g.rows...), ']')
	if !g.stopEarly {
		body = strconv.AppendInt(append(body, `,"total":`...), g.seen, 10)
	}
	if g.next != nil {
		body = fmt.Appendf(body, `,"next":"%s.%d.%d"`, g.version, g.next.row, g.next.document)
	}
	if len(warnings) > 0 {
		body = append(append(body, `,"warnings":`...), marshal(warnings)...)
	}
	return append(body, '}')
}

// marshal returns the JSON of a value whose type has one.
func marshal(value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return safetext.EscapeJSON(text)
}
