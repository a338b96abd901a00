package registry

import "github.com/gidx-pipe/gidx/stages/preprocess"

func preprocessors() Set[preprocess.Preprocessor] {
	return Set[preprocess.Preprocessor]{
		FromStruct[preprocess.Preprocessor]("normalize", "the paper's normal form, cut at document boundaries", preprocess.Normalize{}),
		FromStruct[preprocess.Preprocessor]("balance", "the normal form at logarithmic height, through AVL grammars", preprocess.Balance{}),
	}
}
