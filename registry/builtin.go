package registry

import (
	"github.com/gidx-pipe/gidx/internal/grammar/chunk"
	"github.com/gidx-pipe/gidx/internal/index/layout/compact"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// Builtin returns a new Registry of the implementations that come with gidx.
// Their names have only lower-case letters, digits and '-', in every version.
func Builtin() *Registry {
	return &Registry{
		Builders: Set[builder.Builder]{
			FromStruct[builder.Builder]("chunked-repair", "Re-Pair over the distinct chunks of a stream; never holds the text", builder.ChunkedRePair{Chunk: chunk.DefaultAverage}),
			FromStruct[builder.Builder]("repair", "exact Re-Pair over the whole text in memory", builder.RePair{}),
			FromStruct[builder.Builder]("import", "a grammar that exists already, with no text at hand", builder.Import{}),
			FromStruct[builder.Builder]("command", "the grammar that an outside compressor makes of the input", builder.Command{}),
		},
		Preprocessors: Set[preprocess.Preprocessor]{
			FromStruct[preprocess.Preprocessor]("normalize", "the paper's normal form, cut at document boundaries", preprocess.Normalize{}),
			FromStruct[preprocess.Preprocessor]("balance", "the normal form at logarithmic height, through AVL grammars", preprocess.Balance{}),
		},
		Sorters: Set[order.Sorter]{
			FromStruct[order.Sorter]("grammar", "sorts on the grammar alone, in parallel", order.ByGrammar{}),
			FromStruct[order.Sorter]("suffix-array", "the paper's sort; holds the text and its suffix array in memory", order.BySuffixArray{}),
		},
		Layouts: Set[structures.Layout]{
			FromStruct[structures.Layout]("auto", "fast where that is at most a tenth of the text, and otherwise archive", structures.Auto{}),
			FromStruct[structures.Layout]("fast", "bit-packed arrays with keys, a cut filter and use lists: the quickest queries", structures.Fast{}),
			FromStruct[structures.Layout]("compact", "the paper's succinct structures: half the size, and slower", structures.Compact{
				Epsilon: compact.DefaultEpsilon, Sample: compact.DefaultSample, PhraseSample: compact.DefaultPhraseSample,
			}),
			FromStruct[structures.Layout]("archive", "only the entropy-coded grammar, which every search scans: the smallest index", structures.Archive{}),
		},
		Grids: Set[structures.Grid]{
			FromStruct[structures.Grid]("scan", "scans the shorter side of each rectangle: the quickest, and the largest", structures.Scan{}),
			FromStruct[structures.Grid]("wavelet", "the paper's wavelet tree: lg n bits and O(lg n) time per point", structures.Wavelet{}),
			FromStruct[structures.Grid]("bose", "a wavelet tree of fan-out 16, after Bose et al.: O(lg n / lg lg n) time per point", structures.Bose{}),
			FromStruct[structures.Grid]("ball", "ball inheritance, after Chan et al.: more space, for down to O(lg lg n) time per point", structures.Ball{Base: 2}),
		},
	}
}
