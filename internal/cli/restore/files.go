package restore

import (
	"context"
	"io"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/stages/query"
)

// partialSuffix marks what is left of a damaged file, so that nobody takes it for the whole.
const partialSuffix = ".partial"

// Files restores the files of a selection, with their folders and links.
func Files(ctx context.Context, index *query.Index, c *catalog.Catalog, selection catalog.Selection, to Destination) error {
	files, err := c.FilesOf(ctx, selection)
	if err != nil {
		return err
	}
	var entries []entry
	var inexact [document.NumLosses][]string
	for _, f := range files {
		if f.Mode.IsDir() && (f.Name == "." || f.Name == "/") { // which stands for the destination
			continue
		}
		e := entry{name: f.Name, mode: f.Mode, modified: f.Modified, link: f.Link}
		e.fill = func(ctx context.Context, w io.Writer) error { return index.Restore(ctx, w, f.File) }
		e.salvage = func(ctx context.Context, w io.Writer) error {
			f.Loss = query.LostToDamage
			return index.Restore(ctx, w, f.File)
		}
		if f.Loss == query.LostToDamage {
			e.name += partialSuffix
		}
		entries, inexact[f.Loss] = append(entries, e), append(inexact[f.Loss], f.Name)
	}
	for loss, names := range inexact {
		if reason := document.Loss(loss).String(); reason != "" && len(names) > 0 {
			hclog.FromContext(ctx).Warn("some files may differ from the originals", "files", len(names), "first", names[0], "reason", reason)
		}
	}
	return to.restore(ctx, entries)
}
