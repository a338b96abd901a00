// Command gidx-plugin-std serves every built-in builder, preprocessor, sorter
// and grid out of process, as std/NAME.
package main

import (
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
)

func main() { plugins.Serve(registry.Builtin(), plugins.WithoutProgress()) }
