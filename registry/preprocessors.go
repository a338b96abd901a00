package registry

import "github.com/gidx-pipe/gidx/stages/preprocess"

func preprocessors() Set[preprocess.Preprocessor] {
	return nil
}
