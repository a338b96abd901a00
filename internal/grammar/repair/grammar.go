// Package repair makes grammars small: Re-Pair over many right-hand sides at
// once, and the passes that go before and after it.
package repair

import "context"

const (
	// Terminals is the number of symbols that stand for bytes.
	Terminals = 256
	// MaxSize is the most symbols, with one more for each rule, that the
	// functions here take. It keeps every position and symbol within 31 bits.
	MaxSize = 1 << 29
)

// Grammar has the fields and the meaning of builder.Grammar.
type Grammar struct {
	RHS   []uint32
	Ends  []uint32
	Start []uint32
}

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

// Symbols returns the number of symbols, terminals included.
func (g *Grammar) Symbols() uint32 { return uint32(Terminals + len(g.Ends)) }

func (g *Grammar) rule(symbol uint32) []uint32 {
	i := symbol - Terminals
	if i == 0 {
		return g.RHS[:g.Ends[0]]
	}
	return g.RHS[g.Ends[i-1]:g.Ends[i]]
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
	if p.steps -= steps; p.steps < 0 {
		p.poll()
	}
	return p.err != nil
}

func (p *poller) poll() { p.steps, p.err = 1<<16, p.ctx.Err() }
