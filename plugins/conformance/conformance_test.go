package conformance_test

import (
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/plugins/conformance"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
)

func TestBuiltins(t *testing.T) {
	served := registry.Builtin()
	// Those that work on outside files and programs have no defaults.
	served.Builders = slices.DeleteFunc(served.Builders, func(entry registry.Entry[builder.Builder]) bool {
		return entry.Name == "import" || entry.Name == "command"
	})
	conformance.Test(t, served)
}
