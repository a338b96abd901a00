package server

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

const (
	// maxShownContext bounds the lines of context, each of which a row repeats.
	maxShownContext = 10
	// Looking for new lines among many repeats takes long. A page that has rows
	// ends after linesPatience, and one that has none after emptyPatience.
	linesPatience = 50 * time.Millisecond
	emptyPatience = 400 * time.Millisecond
	// maxRemembered bounds the bytes of the lines that one page compares.
	maxRemembered = 16 << 20
	// firstRunBytes is the text that is searched first, and runGrowth how much
	// larger each further run is.
	firstRunBytes, runGrowth = 2 << 20, 32
)

// A lineLister fills a page with matching lines. Unless repeats are wanted, it gives
// a line only in the first document that has it. No state passes from page to page:
// the index says which documents have a line, and so whether this is the first.
type lineLister struct {
	*call
	search   *request.Search
	query    *query.Query
	context  int
	collapse bool

	// firstSeen has the document in which this page first met each line.
	firstSeen  map[string]int
	remembered int
	// pending has the lines that the index has not yet been asked about.
	pending []foundLine
}

// A foundLine is a matching line, with what could be read only while it was current.
type foundLine struct {
	query.Line
	// text is the whole line, or nil if it is not compared with others.
	text  []byte
	spans []query.Span
}

func (c *call) lines(ctx context.Context) error {
	l := &lineLister{
		call: c, firstSeen: map[string]int{},
		context: int(c.number("context", 0, 0, maxShownContext)), collapse: !c.flag("repeats"),
	}
	var err error
	if l.search, l.query, err = c.prepare(ctx, request.Request{Kind: request.Grep}); err != nil {
		return err
	}
	c.stopWhenFull()
	return l.walk(ctx, c.page.from)
}

// matchingLines yields the lines of the documents from some number on. A search may
// sort all its hits before it gives the first, and most pages are filled from a few
// documents. So the documents are searched in runs of rapidly growing size.
func (l *lineLister) matchingLines(ctx context.Context, from int) iter.Seq2[query.Line, error] {
	return func(yield func(query.Line, error) bool) {
		first, _ := slices.BinarySearch(l.search.Documents(), from)
		for rest, room := l.search.Documents()[first:], int64(firstRunBytes); len(rest) > 0; room *= runGrowth {
			run := 0
			for size := int64(0); run < len(rest) && size < room; run++ {
				size += l.names.Length(rest[run])
			}
			view, err := l.search.View.Within(rest[:run])
			if err = cmp.Or(l.names.Err(), err); err != nil {
				yield(query.Line{}, err)
				return
			}
			for line, err := range view.Lines(ctx, l.query, query.LineOptions{}) {
				if !yield(line, err) {
					return
				}
			}
			rest = rest[run:]
		}
	}
}

func (l *lineLister) walk(ctx context.Context, from cursor) error {
	var began time.Time // when the first line at or after the cursor was met
	for line, err := range l.matchingLines(ctx, int(from.document)) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if int64(line.Document) == from.document && line.Number < from.row {
			continue
		}
		if began.IsZero() {
			began = time.Now()
		} else if l.hasEnough(time.Since(began)) {
			l.page.next = cursorAt(line)
			break
		}
		if err := l.meet(line); err != nil {
			return err
		}
		if int64(len(l.pending)) >= l.page.limit {
			if err := l.settle(ctx); err != nil {
				return err
			}
		}
	}
	return l.settle(ctx)
}

func cursorAt(line query.Line) *cursor {
	return &cursor{row: line.Number, document: int64(line.Document)}
}

func (l *lineLister) hasEnough(spent time.Duration) bool {
	// On the first page no pending line can turn out to be a repeat.
	hasRows := l.page.kept > 0 || l.page.from == cursor{}
	return l.remembered > maxRemembered || spent > emptyPatience || spent > linesPatience && hasRows
}

// meet adds a line to the pending ones, unless it is known to be a repeat.
func (l *lineLister) meet(line query.Line) error {
	found := foundLine{Line: line}
	if size := line.End - line.Start; l.collapse && size > 0 && size <= maxComparedLine {
		text := bytes.NewBuffer(make([]byte, 0, size))
		if err := line.WriteText(text, line.Start, line.End); err != nil {
			return err
		}
		first, seen := l.firstSeen[string(text.Bytes())]
		if seen && first != line.Document {
			return nil
		}
		found.text, l.firstSeen[text.String()] = text.Bytes(), line.Document
		l.remembered += text.Len()
	}
	for span, err := range line.Spans() {
		if err != nil {
			return err
		}
		if len(found.spans) > 0 && span.Start >= found.spans[0].Start+maxShownLine {
			break
		}
		found.spans = append(found.spans, span)
	}
	l.pending = append(l.pending, found)
	return nil
}

// settle puts those pending lines on the page that are in no earlier document. It
// returns errPageFull if one finds no room.
func (l *lineLister) settle(ctx context.Context) error {
	pending := l.pending
	l.pending = l.pending[:0]
	texts := make([][]byte, len(pending))
	for i, line := range pending {
		texts[i] = line.text
	}
	holders, err := holdersOf(ctx, l.search.View, texts)
	if err != nil {
		return err
	}
	for i, line := range pending {
		if holders[i].count > 0 && holders[i].first < line.Document {
			continue
		}
		if l.page.isFull() {
			l.page.next = cursorAt(line.Line)
			return errPageFull
		}
		row, err := l.row(line, holders[i].count)
		if err != nil {
			return err
		}
		l.page.keep(row)
	}
	// A full page would otherwise gather a whole batch more, to learn where the next starts.
	if l.page.isFull() {
		l.page.limit = 1
	}
	return nil
}

func (l *lineLister) row(line foundLine, documents int) ([]byte, error) {
	d, err := l.file.Document(line.Document)
	if err != nil {
		return nil, err
	}
	e := &excerpter{document: d}
	start, end, parts := e.marked(line.Line, line.spans)
	row := l.names.AppendJSON([]byte("{"), line.Document)
	row = fmt.Appendf(row, `,"line":%d,"start":%d,"end":%d,"shown_start":%d,"shown_end":%d,"parts":%s`, line.Number, line.Start, line.End, start, end, marshal(parts))
	if len(line.spans) > 0 {
		row = fmt.Appendf(row, `,"hit_start":%d,"hit_end":%d`, line.spans[0].Start, line.spans[0].End)
	}
	if documents > 0 {
		row = fmt.Appendf(row, `,"documents":%d`, documents)
	}
	row = fmt.Appendf(row, `,"before":%s,"after":%s}`, marshal(e.before(line.Start, l.context)), marshal(e.after(line.End, l.context)))
	return row, cmp.Or(e.err, l.names.Err())
}
