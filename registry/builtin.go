package registry

import (
	"github.com/gidx-pipe/gidx/internal/grammar/chunk"
	"github.com/gidx-pipe/gidx/internal/index/builtin"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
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
		Layouts: setOf(builtin.Layouts),
		Grids:   setOf(builtin.Grids),
	}
}

func setOf[T any](entries []builtin.Entry[T]) (set Set[T]) {
	for _, entry := range entries {
		set = append(set, FromStruct(entry.Name, entry.Doc, entry.Default))
	}
	return set
}
