package registry

import "github.com/gidx-pipe/gidx/stages/builder"

func compressors() Set[builder.Builder] {
	return Set[builder.Builder]{
		FromStruct[builder.Builder]("chunked-repair", "Re-Pair over the distinct chunks of a stream; never holds the text", builder.ChunkedRePair{Chunk: 128}),
		FromStruct[builder.Builder]("repair", "exact Re-Pair over the whole text in memory", builder.RePair{}),
	}
}
