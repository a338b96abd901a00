package query

import (
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// The built-in layouts and grids, by the names that index files give them.
var builtinLayouts, builtinGrids = func() (map[string]structures.Layout, map[string]structures.Grid) {
	builtin := registry.Builtin()
	return byName(builtin.Layouts), byName(builtin.Grids)
}()

// byName returns each implementation with its default options, with which it
// opens what was written with any.
func byName[T any](set registry.Set[T]) map[string]T {
	named := make(map[string]T, len(set))
	for _, entry := range set {
		named[entry.Name], _ = entry.New(nil) // a built-in layout or grid accepts its defaults
	}
	return named
}
