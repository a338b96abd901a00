package repair

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// Inline returns g without the rules that do not shorten it: those that are
// unused, used once or unary. Symbols of Start are kept, one for one. The
// result is numbered bottom-up. No rule of g may be empty. It takes linear time.
func Inline(ctx context.Context, g *Grammar) (*Grammar, error) {
	return inline(ctx, g, 1)
}

// InlineRarePairs is like [Inline], for a text in which millions of pairs repeat
// by chance. It also drops each rule of two symbols that is used two or three
// times, which takes more room in an index than it saves.
func InlineRarePairs(ctx context.Context, g *Grammar) (*Grammar, error) {
	return inline(ctx, g, 3)
}

func inline(ctx context.Context, g *Grammar, rareUses uint32) (*Grammar, error) {
	in := inliner{poller: poller{ctx: ctx}, g: g, rareUses: rareUses}
	in.countUses()
	in.out = &Grammar{
		RHS:   huge.Make[uint32](len(g.RHS))[:0],
		Ends:  make([]uint32, 0, len(g.Ends)/2),
		Start: make([]uint32, len(g.Start)),
	}
	for i, root := range g.Start {
		in.out.Start[i] = in.copyRules(root)
	}
	return in.out, in.err
}

type inliner struct {
	poller
	g, out *Grammar
	// rareUses is the most uses with which a rule of two symbols is dropped.
	rareUses uint32
	// names has each symbol's number in out or, while it has none, unnamed plus
	// its number of uses.
	names   []uint32
	stack   []frame
	pending []uint32 // the right-hand sides of the rules on the stack, so far
}

const (
	unnamed = 1 << 31
	// keptUses are enough for a rule to be kept.
	keptUses = 4
)

// A frame is a rule being copied.
type frame struct {
	symbol   uint32
	from, to uint32 // the rest of its right-hand side, in g.RHS
	start    uint32 // of what it has added to pending
}

// countUses counts the mentions of each symbol in the rules that Start reaches.
func (in *inliner) countUses() {
	// Counting in all rules is a pass in memory order, which a search from Start
	// would not be. The few unreachable rules are subtracted afterwards.
	g := in.g
	uses := huge.Make[uint32](int(g.Symbols()))
	for _, symbol := range g.RHS {
		uses[symbol]++
	}
	for _, root := range g.Start {
		uses[root] = max(uses[root]+1, unnamed/2)
	}
	var unused []uint32
	for symbol := uint32(Terminals); symbol < g.Symbols(); symbol++ {
		if uses[symbol] == 0 {
			unused = append(unused, symbol)
		}
	}
	for i := 0; i < len(unused) && !in.stopped(1); i++ {
		for _, child := range g.rule(unused[i]) {
			uses[child]--
			if uses[child] == 0 && child >= Terminals {
				unused = append(unused, child)
			}
		}
	}
	// The child of a unary rule stands in for it, so it must be kept.
	for symbol := uint32(Terminals); symbol < g.Symbols(); symbol++ {
		if rule := g.rule(symbol); len(rule) == 1 && uses[symbol] > 0 {
			uses[rule[0]] = max(uses[rule[0]], keptUses)
		}
	}
	for symbol := range uses {
		uses[symbol] += unnamed
	}
	for b := range uint32(Terminals) {
		uses[b] = b
	}
	in.names = uses
}

// copyRules adds root and the rules below it to the output, where they are not
// there yet, and returns its number. It is a depth-first search.
func (in *inliner) copyRules(root uint32) uint32 {
	if in.names[root] < unnamed {
		return in.names[root]
	}
	in.pending = in.pending[:0]
	in.push(root)
	for len(in.stack) > 0 && !in.stopped(1) {
		// The children that have names are copied, up to the first that has none.
		f := &in.stack[len(in.stack)-1]
		for f.from < f.to && in.names[in.g.RHS[f.from]] < unnamed {
			in.pending = append(in.pending, in.names[in.g.RHS[f.from]])
			f.from++
		}
		if f.from < f.to {
			f.from++
			in.push(in.g.RHS[f.from-1])
			continue
		}
		in.finish(f)
		in.stack = in.stack[:len(in.stack)-1]
	}
	return in.names[root]
}

func (in *inliner) push(symbol uint32) {
	f := frame{symbol, in.g.ruleStart(symbol), in.g.Ends[symbol-Terminals], uint32(len(in.pending))}
	// One rule may take in all the others. Append would grow pending to that in
	// small steps, which leave five times as much garbage.
	if need := len(in.pending) + int(f.to-f.from); need > cap(in.pending) {
		in.pending = append(make([]uint32, 0, 2*need), in.pending...)
	}
	in.stack = append(in.stack, f)
}

// finish names a rule whose symbols are all pending, unless it is to be inlined:
// then they stay there, as a part of its parent.
func (in *inliner) finish(f *frame) {
	rule, uses := in.pending[f.start:], in.names[f.symbol]-unnamed
	if uses == 1 || uses <= in.rareUses && len(rule) == 2 {
		return
	}
	if len(rule) > 1 {
		in.pending = append(in.pending[:f.start], in.out.Add(rule...))
	}
	in.names[f.symbol] = in.pending[f.start]
}
