// Package repair makes grammars small: Re-Pair over many right-hand sides at
// once, and the passes that go before and after it.
package repair

import (
	"context"

	"github.com/gidx-pipe/gidx/stages"
)

const (
	// Terminals is the number of symbols that stand for bytes.
	Terminals = stages.Terminals
	// MaxSize is the most symbols, with one more for each rule, that the
	// functions here take. It keeps every position and symbol within 31 bits.
	MaxSize = 1 << 29
)

// Grammar is a [stages.Grammar], with the methods that the passes here need.
type Grammar stages.Grammar

// Add appends a rule and returns the symbol that it defines.
func (g *Grammar) Add(rhs ...uint32) uint32 {
	g.RHS = append(g.RHS, rhs...)
	return g.Close()
}

// Close makes a rule of what RHS has gained since the last one, and returns
// the symbol that it defines.
func (g *Grammar) Close() uint32 {
	g.Ends = append(g.Ends, uint32(len(g.RHS)))
	return g.Symbols() - 1
}

// Append adds the rules of other, with shift added to its symbols from first on.
func (g *Grammar) Append(other *Grammar, first, shift uint32) {
	offset := uint32(len(g.RHS))
	g.RHS = append(g.RHS, other.RHS...)
	for i, symbol := range other.RHS {
		if symbol >= first {
			g.RHS[int(offset)+i] += shift
		}
	}
	for _, end := range other.Ends {
		g.Ends = append(g.Ends, offset+end)
	}
}

// Symbols returns the number of symbols, terminals included.
func (g *Grammar) Symbols() uint32 { return uint32(Terminals + len(g.Ends)) }

// ruleStart returns the position in RHS at which the rule of symbol starts.
func (g *Grammar) ruleStart(symbol uint32) uint32 {
	if symbol == Terminals {
		return 0
	}
	return g.Ends[symbol-Terminals-1]
}

func (g *Grammar) rule(symbol uint32) []uint32 {
	return g.RHS[g.ruleStart(symbol):g.Ends[symbol-Terminals]]
}

// A poller looks at a context once in many steps of a loop.
type poller struct {
	ctx   context.Context
	steps int
	err   error
}

// stopped counts steps of work, and reports whether the context was done when
// last looked at.
func (p *poller) stopped(steps int) bool {
	p.steps -= steps
	if p.steps < 0 {
		p.poll()
	}
	return p.err != nil
}

func (p *poller) poll() { p.steps, p.err = 1<<16, p.ctx.Err() }

// oneIf compiles to code without a branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// resized returns n elements of any value, in the memory of s if that suffices.
func resized[E any](s []E, n int) []E {
	if cap(s) < n {
		return make([]E, n, n+n/8)
	}
	return s[:n]
}
