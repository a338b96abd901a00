package stages

import (
	"context"
	"math"
)

// A Preprocessor puts a grammar in normal form.
type Preprocessor interface {
	// Preprocess returns a normal grammar for the text of g, cut into
	// documents of the given lengths, which add up to the length of the text.
	// It does not change g.
	Preprocess(ctx context.Context, g *Grammar, lengths []int64) (*NormalGrammar, error)
}

// Empty is the root of an empty document.
const Empty uint32 = math.MaxUint32

// NormalGrammar is a grammar in normal form:
//
//   - The first len(Alphabet) symbols are the terminal rules, one for each
//     byte that occurs, in ascending order. Their right-hand sides are empty.
//   - Every other rule has at least two symbols, all smaller than its own, so
//     ascending order is bottom-up.
//   - Every terminal rule is used. Every other rule is a root, or is mentioned
//     at least twice in RHS.
//
// Different symbols may expand to the same string. A root may be a terminal
// rule, be shared by several documents, and be mentioned in other rules.
type NormalGrammar struct {
	// Alphabet gives the byte of each terminal rule.
	Alphabet []byte
	// RHS holds the right-hand sides of all rules, end to end.
	RHS []uint32
	// Ends has an entry for each symbol: its rule ends at RHS[Ends[symbol]],
	// exclusive, and starts where the rule of symbol-1 ends.
	Ends []uint32
	// Roots has, for each document, the symbol that expands to it, or Empty.
	Roots []uint32
}

// RuleStart returns the position in RHS at which the rule of symbol starts.
func (g *NormalGrammar) RuleStart(symbol uint32) uint32 {
	if symbol == 0 {
		return 0
	}
	return g.Ends[symbol-1]
}

// Rule returns the right-hand side of symbol, which is empty for a terminal.
func (g *NormalGrammar) Rule(symbol uint32) []uint32 {
	return g.RHS[g.RuleStart(symbol):g.Ends[symbol]]
}

// Lengths returns the length of each symbol's expansion.
func (g *NormalGrammar) Lengths() []int64 {
	lengths := make([]int64, len(g.Ends))
	for symbol := range lengths {
		var sum int64
		for _, child := range g.Rule(uint32(symbol)) {
			sum += lengths[child]
		}
		lengths[symbol] = max(sum, 1)
	}
	return lengths
}

// Multiplicities returns how often each symbol occurs in the parse trees of
// the documents.
func (g *NormalGrammar) Multiplicities() []int64 {
	counts := make([]int64, len(g.Ends))
	for _, root := range g.Roots {
		if root != Empty {
			counts[root]++
		}
	}
	for symbol := len(counts) - 1; symbol >= 0; symbol-- {
		for _, child := range g.Rule(uint32(symbol)) {
			counts[child] += counts[symbol]
		}
	}
	return counts
}

// Height returns the number of edges on the longest path from a root to a
// terminal rule.
func (g *NormalGrammar) Height() int {
	heights := make([]uint32, len(g.Ends))
	var tallest uint32
	for symbol := range heights {
		var height uint32
		for _, child := range g.Rule(uint32(symbol)) {
			height = max(height, heights[child]+1)
		}
		heights[symbol] = height
		tallest = max(tallest, height)
	}
	return int(tallest)
}
