package catalog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// A Part looks names and regions up within some sources. A name that several
// documents share means the one in those sources, if there is just one. A label such
// as c2#2 means what it does everywhere.
type Part struct {
	*Catalog
	documents []int // nil for all
}

// Within returns the Part of a selection's sources and samples.
func (c *Catalog) Within(ctx context.Context, s Selection) (part Part, err error) {
	if part.Catalog, s.Globs = c, nil; !s.All() {
		part.documents, err = c.Selected(ctx, s, nil)
	}
	return part, err
}

// document returns the whole document of a name or a label.
func (p Part) document(name string) (Region, error) {
	return p.resolve(func(c finder) (Region, error) {
		number, err := findDocument(name, c)
		if err != nil {
			return Region{}, err
		}
		return Region{Doc: number, End: p.Length(number), Whole: true}, nil
	})
}

// region returns the region that a text names, in the notation of samtools.
func (p Part) region(text string) (Region, error) {
	r, err := p.resolve(func(c finder) (Region, error) { return parseRegion(text, c) })
	if !r.Whole {
		r.Name = text
	}
	return r, err
}

// Regions returns the regions that texts name.
func (p Part) Regions(texts []string) (list []Region, err error) {
	for _, text := range texts {
		if r, err := p.region(text); p.passOver(r, err) {
			continue
		} else if list = append(list, r); err != nil {
			return nil, err
		}
	}
	return list, nil
}

// Slice returns length bytes of the named document from offset on. A negative
// offset means its start, and a negative length its end.
func (p Part) Slice(name string, offset, length int64) (Region, error) {
	r, err := p.document(name)
	if err != nil {
		return r, err
	}
	r.Start, r.Whole = max(offset, 0), offset < 0 && length < 0
	if r.Start > r.End {
		return r, cmp.Or(p.err, fmt.Errorf("offset %d is past the end of %q, which has %d bytes", offset, name, r.End))
	}
	if r.Clipped = length > r.End-r.Start; length >= 0 && !r.Clipped {
		r.End = r.Start + length
	}
	r = p.named(r)
	return r, p.err
}

// named gives a region its name in the notation of samtools.
func (c *Catalog) named(r Region) Region {
	r.Name = fmt.Sprintf("%s:%d-%d", c.Label(r.Doc), r.Start+1, r.End)
	return r
}

func (p Part) resolve(lookup func(finder) (Region, error)) (Region, error) {
	r, err := lookup(p.Catalog)
	if err != nil && p.documents != nil {
		r, err = lookup(narrowed{p})
	}
	if err == nil && !p.has(r.Doc) {
		err = fmt.Errorf("%q comes from %q, which is not among those chosen", p.Label(r.Doc), p.Source(r.Doc))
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
