package registry

import "github.com/gidx-pipe/gidx/stages/order"

func sorters() Set[order.Sorter] {
	return Set[order.Sorter]{
		FromStruct[order.Sorter]("grammar", "sorts on the grammar alone, in parallel", order.Grammar{}),
	}
}
