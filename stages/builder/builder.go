// Package builder is the first stage: it turns a stream of documents into a
// grammar that generates their text. No later stage sees the text.
package builder

import "github.com/gidx-pipe/gidx/stages"

// The stage's contract, which package [stages] documents.
type (
	// Builder is [stages.Builder].
	Builder = stages.Builder
	// Limited is [stages.Limited].
	Limited = stages.Limited
	// Standalone is [stages.Standalone].
	Standalone = stages.Standalone
	// Documents is [stages.Documents].
	Documents = stages.Documents
	// Segmenter is [stages.Segmenter].
	Segmenter = stages.Segmenter
	// Grammar is [stages.Grammar].
	Grammar = stages.Grammar
)

// Terminals is [stages.Terminals].
const Terminals = stages.Terminals
