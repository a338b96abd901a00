package pipeline

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/update"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Difference is the Path of a file that an index lacks or has otherwise, and the Reason.
type Difference = update.Difference

// Compare reads files, and lists those that restoring the index does not give as they are
// now: with their bytes, their permissions, and for a link its target. The index is open,
// and is the one at path. [query.Index.Verify] proves that it gives what it recorded.
func Compare(ctx context.Context, index *query.Index, path string, files Files) ([]Difference, error) {
	config := input.Config(files).Writing(path)
	units, _, err := input.List(ctx, config)
	if err != nil {
		return nil, err
	}
	u, err := update.New(ctx, index, update.PlacesOf(path, config.Dir))
	if err == nil {
		_, err = u.Survey(ctx, config, units)
	}
	if err != nil {
		return nil, err
	}
	return u.Differences(), nil
}
