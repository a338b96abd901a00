package registry

import "github.com/gidx-pipe/gidx/stages/structures"

func layouts() Set[structures.Layout] {
	return nil
}
