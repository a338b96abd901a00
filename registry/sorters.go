package registry

import "github.com/gidx-pipe/gidx/stages/order"

func sorters() Set[order.Sorter] {
	return nil
}
