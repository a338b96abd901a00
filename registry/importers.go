package registry

import "github.com/gidx-pipe/gidx/stages/builder"

func importers() Set[builder.Builder] {
	return nil
}
