package stages

import "context"

// A RuleReader is a Reader that offers its grammar in place. That is optional:
// structures.RulesOf decodes the grammar of any other Reader.
type RuleReader interface {
	Reader
	// Rules returns the grammar without copying it.
	Rules() (Rules, error)
}

// Rules is a grammar in normal form, read a symbol at a time. It serves the
// searches that ask a question once for each rule. It is safe for concurrent
// use.
//
// Symbols count from 0, in an order of the layout's choosing. A crafted file
// may hold a rule that contains itself, so a caller that descends must check
// that each child is shorter than its parent.
type Rules interface {
	// Symbols returns the number of symbols, terminals included.
	Symbols() int
	// ChildrenFirst lists every symbol once, after all the symbols of its rule.
	// The caller must not change the list.
	ChildrenFirst(ctx context.Context) ([]uint32, error)
	// Root returns the symbol that expands to a document, or Empty.
	Root(document int) uint32
	// Rule appends a symbol's right-hand side to dst. A terminal's is empty.
	Rule(dst []uint32, symbol uint32) []uint32
	// Length returns the length of a symbol's expansion.
	Length(symbol uint32) int64
	// Expand fills dst with the bytes of a symbol's expansion from offset on.
	// The range lies within the expansion.
	Expand(dst []byte, symbol uint32, offset int64) error
	// NewClimber returns the working state for one goroutine's climbs.
	NewClimber() (Climber, error)
}

// A Place is an offset in the expansion of a symbol. It stands for that offset
// in every occurrence of the symbol in the text.
type Place struct {
	Symbol uint32
	Offset int64
}

// A Climber follows places up the grammar, from a symbol to the rules that use
// it and on to the documents. It is not safe for concurrent use.
type Climber interface {
	// Places appends to dst where each of the primary occurrences starts.
	Places(dst []Place, primaries *Primaries) []Place
	// Occurrences returns how often a symbol occurs in the documents' parse trees.
	Occurrences(symbol uint32) int64
	// Parents appends to dst each use of a symbol in a rule, as the place at
	// which it starts there. To be a document's root is not such a use.
	Parents(dst []Place, symbol uint32) []Place
	// Tally is [Finder.Tally] for the occurrences that places stand for.
	Tally(ctx context.Context, places []Place, add func(document int, hits int64)) error
	// Locate is [Finder.Locate] for the occurrences that places stand for.
	Locate(ctx context.Context, places []Place, yield func([]Hit) bool) error
}
