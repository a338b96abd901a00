package registry

import "github.com/gidx-pipe/gidx/stages/builder"

func importers() Set[builder.Builder] {
	return Set[builder.Builder]{
		FromStruct[builder.Builder]("import", "a grammar that exists already, with no text at hand", builder.Import{}),
		FromStruct[builder.Builder]("command", "the grammar that an outside compressor makes of the input", builder.Command{}),
	}
}
