package registry

import "github.com/gidx-pipe/gidx/stages/structures"

func grids() Set[structures.Grid] {
	return Set[structures.Grid]{
		FromStruct[structures.Grid]("scan", "scans the shorter side of each rectangle: the quickest, and the largest", structures.Scan{}),
		FromStruct[structures.Grid]("wavelet", "the paper's wavelet tree: lg n bits and O(lg n) time per point", structures.Wavelet{}),
		FromStruct[structures.Grid]("bose", "a wavelet tree of fan-out 16, after Bose et al.: O(lg n / lg lg n) time per point", structures.Bose{}),
	}
}
