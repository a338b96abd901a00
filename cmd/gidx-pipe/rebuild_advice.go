package main

import (
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/cli/space"
	"github.com/gidx-pipe/gidx/stages/query"
)

// rebuildAdvice returns a sentence if merge --rebuild would pay for the index
// at path, and otherwise "". Advice is no reason to start a plugin or to fail,
// so an index that cannot be searched here gets none.
func rebuildAdvice(ctx context.Context, path string) string {
	index, err := query.Open(path)
	if err != nil {
		return ""
	}
	defer index.Close() //nolint:errcheck // it is only read
	if pays, err := space.RebuildPays(ctx, index); err != nil || !pays {
		return ""
	}
	return "The segments store much of the same text: given the memory, \"gidx-pipe merge --rebuild -o INDEX INDEX\" makes the index smaller and faster."
}

// adviseRebuild follows the summary of an append or a merge.
func (a *app) adviseRebuild(ctx context.Context, path string) {
	if a.quiet || !a.log.IsInfo() {
		return
	}
	if advice := rebuildAdvice(ctx, path); advice != "" {
		_, _ = fmt.Fprintln(a.stderr, advice)
	}
}
