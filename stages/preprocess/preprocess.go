// Package preprocess is the second stage: it turns any valid grammar into one
// with the invariants of section 3 of Claude and Navarro's "Improved
// Grammar-Based Compressed Indexes", and with a root symbol for each document.
package preprocess

import "github.com/gidx-pipe/gidx/stages"

// The stage's contract, which package [stages] documents.
type (
	// Preprocessor is [stages.Preprocessor].
	Preprocessor = stages.Preprocessor
	// Grammar is [stages.NormalGrammar].
	Grammar = stages.NormalGrammar
)

// Empty is [stages.Empty].
const Empty = stages.Empty
