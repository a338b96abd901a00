package stages

import (
	"context"
	"io"
)

// A Builder infers a grammar from documents.
type Builder interface {
	// Build reads docs to the end and returns a grammar whose start rule
	// expands to all of them, end to end. It returns soon after ctx is done.
	Build(ctx context.Context, docs Documents) (*Grammar, error)
}

// A Limited builder cannot take every text, typically because it holds all of
// it. When the size of the input is known, the pipeline asks before reading.
type Limited interface {
	Builder
	// Admit returns nil if the builder can take a text of about length bytes
	// within memory bytes, where 0 means no budget. Otherwise its error gives
	// an estimate of the need and says what to do.
	Admit(length, memory int64) error
}

// A Standalone is a Builder that needs no input, because its text exists as a
// grammar already. Its Build is given an empty stream, and whatever the grammar
// generates is indexed as one document.
type Standalone interface {
	Builder
	// DocumentName returns the name of that document.
	DocumentName() string
}

// Documents is a stream of documents, read once and in order, by one
// goroutine at a time. All 256 byte values are text.
type Documents interface {
	// Next moves to the next document, which may be empty, and returns io.EOF
	// after the last. The document before it must have been read to its end.
	Next() error
	// Reader reads the current document, and returns io.EOF at its end.
	io.Reader
}

// A Segmenter is a stream of documents that can end early. A builder whose
// grammar nears the memory budget calls EndSegment and keeps reading: the
// stream soon ends, if need be inside a document, and the rest of the input
// goes to another call of Build. So that builds are repeatable, the call must
// come at a position in the stream that depends on the text alone.
type Segmenter interface {
	Documents
	// EndSegment ends the stream within at most slack more bytes of text.
	EndSegment(slack int64)
}

// Terminals is the number of terminal symbols. Symbol b below it is the byte
// b, and symbol Terminals+i is defined by rule i.
const Terminals = 256

// Grammar is a context-free grammar that generates one string. It is valid
// when every symbol that it mentions is defined and no rule reaches itself.
// Rules may come in any order, and may be empty, unary or unused. They may
// ignore document boundaries. The zero value generates the empty string.
type Grammar struct {
	// RHS holds the right-hand sides of all rules, end to end.
	RHS []uint32
	// Ends has an entry for each rule: rule i ends at RHS[Ends[i]], exclusive,
	// and starts where rule i-1 ends.
	Ends []uint32
	// Start is the right-hand side of the start rule.
	Start []uint32
}

// Rule returns the right-hand side of a symbol that is not a terminal.
func (g *Grammar) Rule(symbol uint32) []uint32 {
	i := symbol - Terminals
	if i == 0 {
		return g.RHS[:g.Ends[0]]
	}
	return g.RHS[g.Ends[i-1]:g.Ends[i]]
}

// Add appends a rule and returns the symbol that it defines.
func (g *Grammar) Add(rhs ...uint32) uint32 {
	g.RHS = append(g.RHS, rhs...)
	g.Ends = append(g.Ends, uint32(len(g.RHS)))
	return uint32(Terminals + len(g.Ends) - 1)
}
