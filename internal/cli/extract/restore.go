package extract

import (
	"context"
	"fmt"
	"io"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/internal/cli/region"
	"github.com/gidx-pipe/gidx/internal/cli/restore"
)

// Restore writes each region, which is a whole document, to a file under dir
// that has its name. Force replaces files that exist.
func (p Printer) Restore(ctx context.Context, dir string, force bool, documents []region.Region) error {
	c, names := catalog.New(p.Index), make([]string, len(documents))
	for i, r := range documents {
		if !r.Whole {
			return fmt.Errorf("%q is part of a document, and only whole ones are restored; redirect the output instead", r.Name)
		}
		names[i] = c.Label(r.Doc)
	}
	if c.Err() != nil {
		return c.Err()
	}
	log, paths, renamed := hclog.FromContext(ctx), restore.Paths(names), 0
	for i, path := range paths {
		if path != names[i] {
			renamed++
			log.Debug("renamed", "document", names[i], "file", path)
		}
	}
	folder := restore.Folder{Path: dir, Force: force, Threads: p.Threads}
	p.Threads = max(1, p.Threads/max(1, len(documents))) // the files share the threads
	err := folder.Write(ctx, paths, func(ctx context.Context, i int, w io.Writer) error {
		return p.Print(ctx, w, List(documents[i:i+1]))
	})
	if err == nil {
		log.Info("restored", "folder", dir, "files", len(paths))
	}
	if err == nil && renamed > 0 {
		log.Info("some names had to change to fit in the folder; --log-level debug lists them", "files", renamed)
	}
	return err
}
