package registry

import "github.com/gidx-pipe/gidx/stages/structures"

func layouts() Set[structures.Layout] {
	return Set[structures.Layout]{
		FromStruct[structures.Layout]("fast", "bit-packed arrays with keys, a cut filter and use lists: the quickest queries", structures.Fast{}),
		FromStruct[structures.Layout]("compact", "the paper's succinct structures: the smallest index", structures.DefaultCompact()),
	}
}
