package extract

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
)

// Regions returns the next region, or io.EOF after the last.
type Regions func() (catalog.Region, error)

// List returns the Regions that gives those of a list.
func List(list []catalog.Region) Regions {
	return func() (r catalog.Region, err error) {
		if len(list) == 0 {
			return r, io.EOF
		}
		r, list = list[0], list[1:]
		return r, nil
	}
}

// Parse returns the regions that texts name, in the notation of samtools.
func Parse(c catalog.Part, texts []string) ([]catalog.Region, error) {
	list := make([]catalog.Region, len(texts))
	for i, text := range texts {
		var err error
		if list[i], err = parse(c, text); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func parse(c catalog.Part, text string) (catalog.Region, error) {
	r, err := c.Region(text)
	if !r.Whole {
		r.Name = text
	}
	return r, err
}

// Select returns the whole documents of a selection.
func Select(ctx context.Context, c *catalog.Catalog, s catalog.Selection) ([]catalog.Region, error) {
	documents, err := c.Selected(ctx, s)
	list := make([]catalog.Region, len(documents))
	for i, document := range documents {
		list[i] = catalog.Region{Doc: document, End: c.Length(document), Whole: true}
	}
	return list, cmp.Or(err, c.Err())
}

// Slice returns length bytes of the named document from offset on. A negative
// offset means its start, and a negative length its end.
func Slice(c catalog.Part, name string, offset, length int64) (catalog.Region, error) {
	r, err := c.Document(name)
	if err != nil {
		return r, err
	}
	r.Start, r.Whole = max(offset, 0), offset < 0 && length < 0
	if r.Start > r.End {
		return r, cmp.Or(c.Err(), fmt.Errorf("offset %d is past the end of %q, which has %d bytes", offset, name, r.End))
	}
	if r.Clipped = length > r.End-r.Start; length >= 0 && !r.Clipped {
		r.End = r.Start + length
	}
	return named(c.Catalog, r), c.Err()
}

// Named gives each region of next its name in the notation of samtools.
func Named(c *catalog.Catalog, next Regions) Regions {
	return func() (catalog.Region, error) {
		r, err := next()
		if err == nil {
			r.Whole = false
			r = named(c, r)
		}
		return r, cmp.Or(c.Err(), err)
	}
}

func named(c *catalog.Catalog, r catalog.Region) catalog.Region {
	r.Name = fmt.Sprintf("%s:%d-%d", c.Label(r.Doc), r.Start+1, r.End)
	return r
}
