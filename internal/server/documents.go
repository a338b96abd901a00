package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"path"
	"slices"
	"sort"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

func (c *call) stats(ctx context.Context) error {
	sizes, err := c.file.Sizes(ctx)
	c.page.object = marshal(sizes)
	return err
}

func (c *call) files(ctx context.Context) error {
	return c.search(ctx, request.Request{Kind: request.Files})
}

// restore sends a file as it was. One that fails its hash breaks the connection.
func (c *call) restore(ctx context.Context) error {
	name := c.text("path")
	if !c.has("path") {
		return refusef(http.StatusBadRequest, "give a path")
	}
	files, err := c.names.Files(ctx)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(files, func(f catalog.File) bool {
		return f.Mode.IsRegular() && (f.Name == name || safetext.Field(f.Name) == name)
	})
	if i < 0 {
		return refusef(http.StatusNotFound, "no file has the path %.200q; files lists them", name)
	}
	if size := files[i].Size(); size > maxDownloadText {
		return refusef(http.StatusUnprocessableEntity, "one request may extract %d GiB, and the file has %d bytes", maxDownloadText>>30, size)
	}
	c.download.name = path.Base(name)
	return c.file.Restore(ctx, c.download, files[i].File)
}

// document describes a document, and says which of its lines holds an offset, or where a line starts.
func (c *call) document(context.Context) error {
	r, err := c.slice()
	if err != nil {
		return err
	}
	d, err := c.file.Document(r.Doc)
	if err != nil {
		return err
	}
	var line int64
	if wanted := c.number("line", 0, 1, math.MaxInt64); wanted > 0 {
		r.Start = int64(sort.Search(int(d.Length), func(offset int) bool {
			line, err = c.file.Line(r.Doc, int64(offset))
			return err != nil || line >= wanted
		}))
	}
	if err = cmp.Or(c.err, err); err == nil {
		line, err = c.file.Line(r.Doc, r.Start)
	}
	body := fmt.Appendf(c.names.AppendJSON([]byte("{"), r.Doc), `,"length":%d,"offset":%d,"line":%d,"sequence":%t`, d.Length, r.Start, line, d.Sequence)
	if d.Sequence {
		body = safetext.AppendMember(append(body, ','), "header", d.Header)
	}
	c.page.object = append(body, '}')
	return cmp.Or(err, c.names.Err())
}

// slice returns the range that the parameters document, offset and length give.
func (c *call) slice() (catalog.Region, error) {
	name, offset, length := c.text("document"), c.number("offset", -1, 0, math.MaxInt64), c.number("length", -1, 0, math.MaxInt64)
	if !c.has("document") {
		c.failf("give a document")
	}
	if c.err != nil {
		return catalog.Region{}, c.err
	}
	r, err := catalog.Part{Catalog: c.names}.Slice(name, offset, length)
	return r, blameClient(http.StatusNotFound, err)
}

func (c *call) regions() ([]catalog.Region, error) {
	if !c.has("region") {
		r, err := c.slice()
		return []catalog.Region{r}, err
	}
	texts := c.list("region", maxPatterns)
	if c.has("document") || c.has("offset") || c.has("length") {
		c.failf("give regions, or a document with an offset and a length, not both")
	}
	if c.err != nil {
		return nil, c.err
	}
	list, err := catalog.Part{Catalog: c.names}.Regions(texts)
	return list, blameClient(http.StatusNotFound, err)
}

func (c *call) extract(ctx context.Context) error {
	extraction := request.Extraction{Index: c.file.Index, Width: -1, Reverse: c.flag("reverse"), Notify: c.notify}
	list, err := c.regions()
	if err != nil {
		return err
	}
	var size int64
	for _, r := range list {
		size += min(r.End-r.Start, maxDownloadText+1)
		if size > maxDownloadText {
			return refusef(http.StatusUnprocessableEntity, "one request may extract %d GiB; ask for a shorter range", maxDownloadText>>30)
		}
	}
	if c.stopWhenFull(); c.download != nil {
		c.download.unlimited = c.download.format == asText
	}
	err = extraction.Run(ctx, list, c.add)
	if errors.Is(err, request.ErrNoStrand) {
		return blameClient(http.StatusBadRequest, err)
	}
	return err
}
