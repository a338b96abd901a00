package registry

import "github.com/gidx-pipe/gidx/stages/order"

func sorters() Set[order.Sorter] {
	return Set[order.Sorter]{
		FromStruct[order.Sorter]("grammar", "sorts on the grammar alone, in parallel", order.Grammar{}),
		FromStruct[order.Sorter]("suffix-array", "the paper's sort; holds the text and its suffix array in memory", order.SuffixArray{}),
	}
}
