package registry

import "github.com/gidx-pipe/gidx/stages/builder"

func compressors() Set[builder.Builder] {
	return nil
}
