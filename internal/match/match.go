// Package match says what a search for matches of bounded length must provide.
// Such a search is written for plain text, and knows nothing of grammars. The
// packages below this one apply it to a grammar: rulescan shows it the text
// around each boundary of each rule, and seedcheck only the text around exact
// occurrences of parts of the pattern.
package match

// Kinds is a set of kinds of document.
type Kinds uint8

// The kinds of document.
const (
	Plain    Kinds = 1 << iota
	Sequence       // its indexed text is in upper case, and a pattern's case does not matter
	// Protein is a sequence that is no nucleotides, in a search that tells the two apart.
	Protein
)

// A Pattern is one string to search for, such as one strand of a primer.
type Pattern struct {
	Text []byte
	// EitherTOrU lets each T match U as well. The complement of a pattern with
	// neither letter may be DNA or RNA.
	EitherTOrU bool
	// Degenerate reads the letters of both pattern and text as sets of bases.
	Degenerate bool
}

// A Match is a stretch of a text that matches a pattern.
type Match struct {
	// Pattern is its place among the matcher's patterns.
	Pattern int
	// Start and End are offsets in the text, with End excluded.
	Start, End int
	// From and To give the match's context: all of the text that decides that it
	// is a match. The context contains the match, and may reach beyond the text.
	// If it does not, the match holds wherever the context occurs.
	From, To int
	// Distance is how much the text differs from the pattern.
	Distance int
}

// A Matcher finds a fixed list of patterns. It is safe for concurrent use.
type Matcher interface {
	// Context returns bounds on the length of a match's context.
	Context() (shortest, longest int)
	// LooksAround reports whether a context can be longer than its match.
	LooksAround() bool
	// NewFinder returns the Finder for one goroutine.
	NewFinder() Finder
}

// A Finder appends to dst each match in text once, as if text were a whole
// document.
type Finder func(dst []Match, text []byte) []Match

// A Seeded is a Matcher whose every match contains one of a few exact strings.
type Seeded interface {
	Matcher
	// Seeds appends those strings for a pattern. It may leave out the ones with
	// a byte that is not in the alphabet.
	Seeds(dst []Seed, pattern int, alphabet *[256]bool) []Seed
	// NewChecker returns the Checker for one goroutine.
	NewChecker() Checker
	// FindCost estimates the nanoseconds that a Finder takes for each byte.
	FindCost() float64
}

// A Seed is a string that may be part of a match.
type Seed struct {
	Text []byte
	Anchor
	// Before and After bound the context of such a match: it reaches at most so
	// many bytes to the left and to the right of the seed's start.
	Before, After int
}

// An Anchor is the place of a seed in its pattern.
type Anchor struct {
	Pattern, Offset int
	// Previous is the offset of the pattern's seed before this one, or -1.
	Previous int
}

// A Window is the text that is known around an occurrence of a seed.
type Window struct {
	Text []byte
	// At is where the seed starts.
	At int
	// Open says that more text may follow on either side. If it is false, Text
	// is a whole document.
	Open bool
}

// A Checker decides whether a match goes through a seed.
type Checker interface {
	// Check may reject a match that an earlier seed of the pattern leads to as well.
	// It accepts a match as soon as the window holds the match's context, and that
	// always contains the seed.
	Check(anchor Anchor, window Window) (Match, Verdict)
	// Cost estimates the nanoseconds that the checks so far have taken, beyond
	// reading their windows.
	Cost() int
}

// A Verdict is the result of a Checker.
type Verdict int

// The verdicts. Undecided means that the answer depends on text beyond an open
// window.
const (
	Rejected Verdict = iota
	Undecided
	Accepted
)

// A Report takes a match that was found in a grammar: its text, and the offset
// at which that starts in the lowest symbol that holds the match's context. It
// may not keep the text. An error ends the search.
type Report func(m Match, text []byte, symbol uint32, offset int64) error
