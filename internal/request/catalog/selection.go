package catalog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// A Selection is the documents that both its globs and its sources choose. The zero
// value is all of them.
type Selection struct {
	// Globs are as for [Catalog.Select].
	Globs []string
	// Sources are paths, their last elements or stems, or globs. One that starts
	// with an exclamation mark leaves out.
	Sources []string
}

// All reports whether the selection is that of every document.
func (s Selection) All() bool { return len(s.Globs) == 0 && len(s.Sources) == 0 }

// Selected returns the documents of a selection, in order. It is an error if globs
// or sources are given and select none. It warns of a glob that matches no
// document, so a command calls it once.
func (c *Catalog) Selected(ctx context.Context, s Selection) ([]int, error) {
	documents, err := c.SelectAndWarn(ctx, s.Globs)
	if err != nil {
		return nil, err
	}
	return c.narrow(ctx, documents, s)
}

func (c *Catalog) narrow(ctx context.Context, documents []int, s Selection) ([]int, error) {
	documents, err := c.keepSources(ctx, documents, s.Sources)
	if err == nil && len(documents) == 0 && len(s.Sources) > 0 {
		err = fmt.Errorf("the sources %q leave no document of those that are chosen", s.Sources)
	}
	return documents, err
}

// Named returns, in order, the documents that have one of the names or match the
// selection's globs, within its sources. Nothing may be in vain: a name or a glob
// that fits no document is an error. So is a name that fits several, unless the
// sources say which is meant.
func (c *Catalog) Named(ctx context.Context, names []string, s Selection) ([]int, error) {
	var documents []int
	if len(names) == 0 || len(s.Globs) > 0 {
		matched, unused, err := c.selectGlobs(ctx, s.Globs)
		if err == nil && len(unused) > 0 {
			err = fmt.Errorf("no document's name matches %q; `gidx-pipe docs INDEX` lists them", unused)
		}
		if err == nil {
			documents, err = c.narrow(ctx, matched, s)
		}
		if err != nil {
			return nil, err
		}
	}
	within, err := c.Within(ctx, s.Sources)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		r, err := within.Document(name)
		if err != nil {
			return nil, err
		}
		documents = append(documents, r.Doc)
	}
	slices.Sort(documents)
	return slices.Compact(documents), nil
}

// A Part looks names and regions up within some sources. A name that several
// documents share means the one in those sources, if there is just one. A label such
// as c2#2 means what it does everywhere.
type Part struct {
	*Catalog
	documents []int // nil for all
}

// Within returns the Part of some sources, or with none that of all documents.
func (c *Catalog) Within(ctx context.Context, sources []string) (part Part, err error) {
	part.Catalog = c
	if len(sources) > 0 {
		part.documents, err = c.Selected(ctx, Selection{Sources: sources})
	}
	return part, err
}

// Document returns the whole document of a name or a label.
func (p Part) Document(name string) (Region, error) {
	return p.resolve(func(c finder) (Region, error) {
		number, err := findDocument(name, c)
		if err != nil {
			return Region{}, err
		}
		return Region{Doc: number, End: p.Length(number), Whole: true}, nil
	})
}

// Region returns the region that a text names, in the notation of samtools.
func (p Part) Region(text string) (Region, error) {
	return p.resolve(func(c finder) (Region, error) { return parseRegion(text, c) })
}

func (p Part) resolve(lookup func(finder) (Region, error)) (Region, error) {
	r, err := lookup(p.Catalog)
	if err != nil && p.documents != nil {
		r, err = lookup(narrowed{p})
	}
	if err == nil && !p.has(r.Doc) {
		err = fmt.Errorf("%q comes from %q, which --source does not choose", p.Label(r.Doc), p.Source(r.Doc))
	}
	return r, cmp.Or(p.err, err)
}

func (p Part) has(number int) bool {
	_, found := slices.BinarySearch(p.documents, number)
	return found || p.documents == nil
}

// narrowed hides the namesakes of a document that are outside a Part.
type narrowed struct{ Part }

func (n narrowed) Find(name string) []int {
	all := n.Catalog.Find(name)
	inside := slices.DeleteFunc(slices.Clone(all), func(number int) bool { return !n.has(number) })
	if len(inside) == 1 {
		return inside
	}
	return all
}
