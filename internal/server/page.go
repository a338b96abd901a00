package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// errPageFull stops a search whose further rows are not wanted.
var errPageFull = errors.New("the page is full")

// A cursor says where a page starts: after so many rows, or for the endpoint lines
// at a line of a document.
type cursor struct{ row, document int64 }

// A page takes rows of JSON, each ended by a line feed, and keeps some of them.
type page struct {
	rowSplitter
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

func newPage(p *parameters, version string) *page {
	g := &page{version: version, limit: p.number("limit", defaultPageRows, 1, maxPageRows)}
	g.take = g.add
	text := p.text("cursor")
	if text == "" {
		return g
	}
	of, place, _ := strings.Cut(text, ".")
	if _, err := fmt.Sscanf(place, "%d.%d", &g.from.row, &g.from.document); err != nil || uint64(g.from.row|g.from.document) >= 1<<62 {
		p.failf("the cursor %.60q is not the `next` of a page", text)
	} else if of != version && p.err == nil {
		p.err = refusef(http.StatusConflict, "the index has changed since the first page; search again")
	}
	return g
}

func (g *page) add(row []byte) error {
	g.seen++
	switch {
	case g.seen <= g.from.row || g.next != nil: // it belongs to an earlier page, or to a later one
	case !g.isFull():
		g.keep(row)
	default:
		g.next = &cursor{row: g.from.row + g.kept}
		if g.stopEarly {
			return errPageFull
		}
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

// A rowSplitter passes each line that is written to it to take, without its line feed.
type rowSplitter struct {
	take    func(row []byte) error
	partial []byte
}

func (s *rowSplitter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		row, after, whole := bytes.Cut(rest, []byte{'\n'})
		if !whole || len(s.partial) > 0 {
			s.partial = append(s.partial, row...)
			row = s.partial
		}
		if whole {
			s.partial = s.partial[:0]
			if err := s.take(row); err != nil {
				return 0, err
			}
		}
		rest = after
	}
	return len(p), nil
}
