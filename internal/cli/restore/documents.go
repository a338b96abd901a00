package restore

import (
	"context"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
)

// Documents writes each region, which is a whole document, to a file that has its
// name or that of its source.
func Documents(ctx context.Context, x *request.Extraction, to Destination, documents []catalog.Region) error {
	names, files, err := divide(ctx, x.Index, to.BySource, documents)
	if err != nil {
		return err
	}
	x.OwnHeaders = to.BySource
	threads := max(1, to.Threads/max(1, len(files))) // the files share the threads
	entries := make([]entry, len(files))
	for i, regions := range files {
		entries[i] = entry{name: names[i], fill: func(ctx context.Context, w io.Writer) error {
			return x.Print(ctx, request.Output{Writer: w, Threads: threads}, request.StreamOf(regions))
		}}
	}
	return to.restore(ctx, entries)
}

// divide shares documents out among files, and names those.
func divide(ctx context.Context, index *request.Index, bySource bool, documents []catalog.Region) (names []string, files [][]catalog.Region, err error) {
	c := index.Catalog()
	if bySource {
		if _, err := c.Sources(ctx); err != nil {
			return nil, nil, err
		}
	}
	places := map[string]int{} // of the files of records, by source
	for _, r := range documents {
		if !r.Whole {
			return nil, nil, fmt.Errorf("%q is part of a document, and only whole ones are restored; redirect the output instead", r.Name)
		}
		if !bySource || c.Source(r.Doc) == "" {
			names, files = append(names, c.Label(r.Doc)), append(files, []catalog.Region{r})
			continue
		}
		d, err := index.Document(r.Doc)
		if err != nil {
			return nil, nil, err
		}
		// A file is written uncompressed. A version from git keeps its exact bytes,
		// and its commit, since all versions of a file have one source.
		source, name := d.Source, document.TrimCompressor(d.Source)
		if commit, _, versioned := document.CutCommit(d.Name); versioned {
			source = commit + ":" + d.Source
			name = source
		}
		if place, seen := places[source]; seen && d.Sequence {
			files[place] = append(files[place], r)
			continue
		}
		if d.Sequence {
			places[source] = len(files)
		}
		names, files = append(names, name), append(files, []catalog.Region{r})
	}
	return names, files, c.Err()
}
