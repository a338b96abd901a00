package query

import "github.com/gidx-pipe/gidx/internal/index/builtin"

// The built-in layouts and grids, by the names that index files give them.
var (
	builtinLayouts = builtin.ByName(builtin.Layouts)
	builtinGrids   = builtin.ByName(builtin.Grids)
)
