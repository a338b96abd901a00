// Command gidx-plugin-contrib serves the other grammar compressors that the
// paper names, and a k²-tree grid, as contrib/NAME. It is written as any outside
// plugin is: against the stage interfaces, a registry and plugins.Serve.
package main

import (
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func served() *registry.Registry {
	return &registry.Registry{
		Builders: registry.Set[builder.Builder]{
			registry.FromStruct[builder.Builder]("lz78", "Ziv and Lempel's 1978 parsing, a rule for each phrase", lz78{}),
			registry.FromStruct[builder.Builder]("rytter", "an AVL grammar of the LZ77 parse; holds the text", rytter{}),
			registry.FromStruct[builder.Builder]("sakamoto", "levelwise pairing, a variant of Sakamoto's; holds the text", sakamoto{}),
			registry.FromStruct[builder.Builder]("sequitur", "Nevill-Manning and Witten's online algorithm", sequitur{}),
		},
		Grids: registry.Set[structures.Grid]{
			registry.FromStruct[structures.Grid]("k2tree", "a succinct quadtree of the points", k2Grid{K: 2}),
		},
	}
}

// Sorting the suffixes of a large text reports no progress for a long time.
func main() { plugins.Serve(served(), plugins.WithoutProgress()) }
