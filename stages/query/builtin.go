package query

import "github.com/gidx-pipe/gidx/stages/structures"

// The built-in layouts and grids, by the names that index files give them.
// Opening takes no options, so zero values serve.
var (
	builtinLayouts = map[string]structures.Layout{
		"fast":    structures.Fast{},
		"compact": structures.Compact{},
	}
	builtinGrids = map[string]structures.Grid{
		"scan":    structures.Scan{},
		"wavelet": structures.Wavelet{},
		"bose":    structures.Bose{},
	}
)
