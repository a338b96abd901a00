package request

import (
	"context"
	"errors"
	"io"
	"iter"
	"sort"
	"strings"

	"github.com/gidx-pipe/gidx/stages/query"
)

// A Searcher is the searches of the library that other machines can do.
type Searcher interface {
	CountMatches(context.Context, *query.Query) ([]int64, error)
	CountByMatch(context.Context, *query.Query) ([][]query.Variant, error)
	TallyMatches(context.Context, *query.Query) ([][]query.DocumentHits, error)
	Matches(context.Context, *query.Query, query.MatchOptions, func([]query.Match) bool) error
	CountLines(context.Context, *query.Query, query.LineOptions) iter.Seq2[query.DocumentHits, error]
	Align(context.Context, [][]byte, query.AlignOptions, func(sample int, hits []query.GeneHit) error) error
	PCR(context.Context, []query.Assay, query.PCROptions, func(assay int, outcomes []query.Outcome) error) error
}

// Workers search the selected documents in place of the index.
type Workers interface {
	Searcher
	// CopyLines is Lines with copies, each of which is valid until the next.
	CopyLines(context.Context, *query.Query, query.LineOptions, LineParts) iter.Seq2[LineCopy, error]
}

// lineText is the methods by which a row reads its line.
type lineText interface {
	WriteText(w io.Writer, start, end int64) error
	Spans() iter.Seq2[query.Span, error]
}

// LineParts say what is copied of a line: its whole text or else that of its matches, and their places.
type LineParts struct{ Whole, Matches bool }

// A LineCopy is a line that can be read without its index.
type LineCopy struct {
	query.Line
	Matches []query.Span
	Texts   []PlacedText
}

// A PlacedText is a part of a line, from an offset of its document on.
type PlacedText struct {
	Start int64
	Text  string
}

// Take makes c a copy of a line.
func (c *LineCopy) Take(line query.Line, parts LineParts) error {
	c.Line, c.Matches, c.Texts = line, c.Matches[:0], c.Texts[:0]
	if parts.Matches {
		for span, err := range line.Spans() {
			if c.Matches = append(c.Matches, span); err != nil {
				return err
			}
		}
	}
	wanted := c.Matches
	if parts.Whole {
		wanted = []query.Span{{Start: line.Start, End: line.End}}
	}
	for _, span := range wanted {
		var text strings.Builder
		if err := line.WriteText(&text, span.Start, span.End); err != nil {
			return err
		}
		c.Texts = append(c.Texts, PlacedText{span.Start, text.String()})
	}
	return nil
}

// WriteText is that of a line, for a range of one of the texts.
func (c *LineCopy) WriteText(w io.Writer, start, end int64) error {
	i := sort.Search(len(c.Texts), func(i int) bool { return c.Texts[i].Start > start }) - 1
	if i < 0 || end < start || end-c.Texts[i].Start > int64(len(c.Texts[i].Text)) {
		return errors.New("the copy of a line lacks a part of its text")
	}
	_, err := io.WriteString(w, c.Texts[i].Text[start-c.Texts[i].Start:end-c.Texts[i].Start])
	return err
}

// Spans is that of a line.
func (c *LineCopy) Spans() iter.Seq2[query.Span, error] {
	return func(yield func(query.Span, error) bool) {
		for i := 0; i < len(c.Matches) && yield(c.Matches[i], nil); i++ {
		}
	}
}
