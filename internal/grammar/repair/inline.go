package repair

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// Inline returns g without the rules that do not shorten it: those that are
// unused, used once or unary. Symbols of Start are kept, one for one. The
// result is numbered bottom-up. No rule of g may be empty. It takes linear time.
func Inline(ctx context.Context, g *Grammar) (*Grammar, error) {
	in := inliner{poller: poller{ctx: ctx}, g: g}
	in.countUses()
	in.names = make([]uint32, g.Symbols())
	for symbol := range in.names {
		in.names[symbol] = unnamed
		if symbol < Terminals {
			in.names[symbol] = uint32(symbol)
		}
	}
	in.out = &Grammar{RHS: huge.Make[uint32](len(g.RHS))[:0], Start: make([]uint32, len(g.Start))}
	// One rule may take in all the others, and growing to that by steps would
	// leave five times as much garbage.
	in.pending = make([]uint32, 0, len(g.RHS))
	for i, root := range g.Start {
		in.out.Start[i] = in.name(root)
	}
	return in.out, in.err
}

const unnamed = ^uint32(0)

type inliner struct {
	poller
	g, out  *Grammar
	uses    []uint8  // of each symbol, up to manyUses
	names   []uint32 // each symbol's number in out
	stack   []frame
	pending []uint32 // the right-hand sides of the rules on the stack, so far
}

const manyUses = 2

// A frame is a rule being copied.
type frame struct {
	symbol uint32
	done   uint32 // symbols of its right-hand side
	start  uint32 // in pending
}

// countUses counts the mentions of each symbol in the rules that Start reaches.
func (in *inliner) countUses() {
	in.uses = make([]uint8, in.g.Symbols())
	var todo []uint32
	mention := func(symbols []uint32, weight uint8) {
		for _, symbol := range symbols {
			if in.uses[symbol] == 0 && symbol >= Terminals {
				todo = append(todo, symbol)
			}
			in.uses[symbol] = min(in.uses[symbol]+weight, manyUses)
		}
	}
	mention(in.g.Start, manyUses)
	for len(todo) > 0 && !in.stopped(1) {
		symbol := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		rule := in.g.rule(symbol)
		if len(rule) == 1 { // its symbol takes over its uses
			mention(rule, manyUses)
		} else {
			mention(rule, 1)
		}
	}
}

// name copies the rules below root that are not yet in the output, and
// returns its number there.
func (in *inliner) name(root uint32) uint32 {
	if in.names[root] != unnamed {
		return in.names[root]
	}
	in.pending = in.pending[:0]
	in.stack = append(in.stack[:0], frame{symbol: root})
	for len(in.stack) > 0 && !in.stopped(1) {
		f := &in.stack[len(in.stack)-1]
		rest := in.g.rule(f.symbol)[f.done:]
		for len(rest) > 0 && in.names[rest[0]] != unnamed && !in.stopped(1) {
			in.pending = append(in.pending, in.names[rest[0]])
			rest = rest[1:]
			f.done++
		}
		if len(rest) > 0 {
			f.done++
			in.stack = append(in.stack, frame{symbol: rest[0], start: uint32(len(in.pending))})
			continue
		}
		if in.uses[f.symbol] > 1 {
			if rule := in.pending[f.start:]; len(rule) > 1 {
				in.pending = append(in.pending[:f.start], in.out.Add(rule...))
			}
			in.names[f.symbol] = in.pending[f.start]
		}
		in.stack = in.stack[:len(in.stack)-1]
	}
	return in.names[root]
}

// Shrink returns g after Re-Pair over all its rules and then [Inline].
func Shrink(ctx context.Context, g *Grammar) (*Grammar, error) {
	start := g.Start
	paired, err := Pair(ctx, g.RHS, g.Ends, g.Symbols())
	if err != nil {
		return nil, err
	}
	paired.Start = start
	return Inline(ctx, paired)
}
