package registry

import "github.com/gidx-pipe/gidx/stages/structures"

func grids() Set[structures.Grid] {
	return nil
}
