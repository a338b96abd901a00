package answer

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/internal/cli/grep"
	"github.com/gidx-pipe/gidx/internal/match/hitsort"
	"github.com/gidx-pipe/gidx/stages/query"
)

// alternatives splits a pattern into its lines, as grep -F does, longest first.
func alternatives(pattern []byte) ([][]byte, error) {
	texts := bytes.Split(pattern, []byte{'\n'})
	slices.SortStableFunc(texts, func(a, b []byte) int { return len(b) - len(a) })
	if len(texts[len(texts)-1]) == 0 {
		return nil, errors.New("the pattern has an empty line, which would match everything: grep takes each line as a pattern, and locate finds text that spans lines")
	}
	return texts, nil
}

// GrepNames prints the label of each document that holds a line of pattern,
// and reports whether there was any. It enumerates no hits.
func (s Search) GrepNames(ctx context.Context, pattern []byte, options grep.Options) (bool, error) {
	texts, err := alternatives(pattern)
	if err != nil || options.Max == 0 {
		return false, err
	}
	tally, err := s.tally(ctx, texts)
	if err != nil {
		return false, err
	}
	options.Count = false
	c, printer := catalog.New(s.Index), grep.New(ctx, s.Out, options)
	for _, t := range tally {
		label := c.Label(t.Document)
		if err := cmp.Or(ctx.Err(), c.Err()); err != nil {
			return false, err
		}
		if err := printer.Summary(label, 0); err != nil {
			return false, err
		}
	}
	return len(tally) > 0, printer.Flush()
}

// Grep prints the lines that hold a line of pattern, and reports whether there
// was any. With options.Count it prints their number instead, for each of
// documents, which are those that the index searches.
func (s Search) Grep(ctx context.Context, pattern []byte, documents []int, options grep.Options) (bool, error) {
	texts, err := alternatives(pattern)
	if err != nil || options.Max == 0 {
		return false, err
	}
	space, err := keySpace(s.Index, len(texts))
	if err != nil {
		return false, err
	}
	g := &grepper{Search: s, texts: texts, catalog: catalog.New(s.Index), printer: grep.New(ctx, s.Out, options), current: -1}
	if options.Count {
		g.uncounted = documents
	}
	done := false
	if options.Max > 0 {
		done, err = g.scan(ctx)
	}
	if err == nil && !done {
		err = g.locate(ctx, space)
	}
	if err != nil {
		return false, err
	}
	return g.current >= 0, cmp.Or(g.finishBefore(ctx, s.Index.NumDocuments()), g.printer.Flush())
}

// A hit is an occurrence of one of the pattern's lines.
type hit struct {
	document, variant int
	offset            int64
}

func keySpace(index *query.Index, variants int) (*hitsort.Space, error) {
	starts := make([]uint64, index.NumDocuments()+1)
	for document := range index.NumDocuments() {
		length, err := index.Length(document)
		if err != nil {
			return nil, err
		}
		starts[document+1] = starts[document] + uint64(length)
	}
	return hitsort.NewSpace(starts, variants)
}

// A grepper takes a Printer from one document to the next.
type grepper struct {
	Search
	texts     [][]byte
	catalog   *catalog.Catalog
	printer   *grep.Printer
	current   int   // the document begun last, or -1
	uncounted []int // documents whose count is still to be printed
	// scanned is the place before which all hits have been dealt with.
	scanned hit
}

// locate prints the hits that scan has left.
func (g *grepper) locate(ctx context.Context, space *hitsort.Space) error {
	source := func(ctx context.Context, _, _ int, yield func(int, int, []query.Hit) bool) error {
		return g.Index.LocateMany(ctx, g.texts, func(text int, hits []query.Hit) bool { return yield(0, text, hits) })
	}
	return hitsort.Run(ctx, space, source, 1, func(_ int, hits []hitsort.Hit) error {
		for _, found := range hits {
			h := hit{found.Document, found.Variant, found.Offset}
			if h.document < g.scanned.document || h.document == g.scanned.document && h.offset < g.scanned.offset {
				continue
			}
			if err := g.print(ctx, h); err != nil {
				return err
			}
		}
		return nil
	})
}

func (g *grepper) print(ctx context.Context, h hit) error {
	if h.document != g.current {
		if err := cmp.Or(g.finishBefore(ctx, h.document), g.begin(h.document)); err != nil {
			return err
		}
	}
	return g.printer.Hit(h.offset, int64(len(g.texts[h.variant])))
}

func (g *grepper) begin(document int) error {
	g.current = document
	g.printer.Begin(g.catalog.Label(document), text{g.Index, document}, g.catalog.Length(document))
	return g.catalog.Err()
}

func (g *grepper) finishBefore(ctx context.Context, next int) error {
	lines, err := g.printer.End()
	for ; err == nil && len(g.uncounted) > 0 && g.uncounted[0] < next; g.uncounted = g.uncounted[1:] {
		label := g.catalog.Label(g.uncounted[0])
		if err := cmp.Or(ctx.Err(), g.catalog.Err()); err != nil {
			return err
		}
		if g.uncounted[0] == g.current {
			err = g.printer.Summary(label, lines)
		} else {
			err = g.printer.Summary(label, 0)
		}
	}
	return err
}

// text is a document as package grep reads it.
type text struct {
	index    *query.Index
	document int
}

func (t text) Extract(dst []byte, offset int64) error {
	return t.index.Extract(dst, t.document, offset)
}
func (t text) Line(offset int64) (int64, error) { return t.index.Line(t.document, offset) }
