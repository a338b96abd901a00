package collate

// This file takes documents out of a normal grammar, and carries the order of
// its rows and columns over to what is left. It expands nothing.
//
// A symbol that stays keeps its expansion, so the rows keep their order. So do
// the columns, but for those of a rule that is now used only once: the normal form
// inlines it, and its suffixes grow by what follows it in its parent. Only those
// few are placed anew.

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// Marks stand in place of a new number.
const (
	dropped = stages.Empty - iota // of a symbol or a position
	inlined                       // of a symbol
)

// Prune returns the normal grammar of some roots of g, and its order. The order o
// of g may have equal strings in any order, as a layout decodes it. If o is nil,
// so is the result's. Prune fails if it notices that o is unsorted.
func Prune(ctx context.Context, g *stages.NormalGrammar, o *stages.Order, roots []uint32) (*stages.NormalGrammar, *stages.Order, error) {
	p := &pruner{g: g, out: new(stages.NormalGrammar), uses: countUses(g, roots)}
	if err := p.copyRules(ctx); err != nil {
		return nil, nil, err
	}
	for _, root := range roots {
		if root != stages.Empty {
			root = p.symbols[root]
		}
		p.out.Roots = append(p.out.Roots, root)
	}
	if o == nil {
		return p.out, nil, nil
	}
	rows, err := p.rows(ctx, o.Rows)
	if err != nil {
		return nil, nil, err
	}
	columns, err := p.columns(ctx, o.Columns)
	return p.out, &stages.Order{Rows: rows, Columns: columns}, err
}

type pruner struct {
	g, out *stages.NormalGrammar
	uses   []uint8
	// symbols and positions give the number in out of each one in g.
	symbols, positions []uint32
	// grown has a bit for each position of g whose suffix is longer in out.
	grown []uint64
	stack []frame
}

// countUses returns how often the rules that the roots reach mention each symbol,
// up to 2. A root counts as 2, since it is never inlined.
func countUses(g *stages.NormalGrammar, roots []uint32) []uint8 {
	uses := make([]uint8, len(g.Ends))
	for _, root := range roots {
		if root != stages.Empty {
			uses[root] = 2
		}
	}
	// Parents have greater numbers, so a symbol's count is final when its turn comes.
	for symbol := len(uses) - 1; symbol >= 0; symbol-- {
		if uses[symbol] > 0 {
			for _, child := range g.Rule(uint32(symbol)) {
				uses[child] = min(uses[child]+1, 2)
			}
		}
	}
	return uses
}

// copyRules writes the rules that stay, in their old order.
func (p *pruner) copyRules(ctx context.Context) error {
	g, out := p.g, p.out
	p.symbols, p.positions = make([]uint32, len(g.Ends)), huge.Make[uint32](len(g.RHS))
	for position := range p.positions {
		p.positions[position] = dropped
	}
	p.grown = make([]uint64, len(g.RHS)/64+1)
	out.RHS, out.Ends = huge.Make[uint32](len(g.RHS))[:0], make([]uint32, 0, len(g.Ends))
	for symbol, uses := range p.uses {
		if symbol&rules.PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		switch {
		case uses == 0:
			p.symbols[symbol] = dropped
			continue
		case symbol < len(g.Alphabet):
			out.Alphabet = append(out.Alphabet, g.Alphabet[symbol])
		case uses == 1:
			p.symbols[symbol] = inlined
			continue
		default:
			p.copyRule(uint32(symbol))
		}
		p.symbols[symbol] = uint32(len(out.Ends))
		out.Ends = append(out.Ends, uint32(len(out.RHS)))
	}
	return nil
}

// A frame is what is left to copy of a rule. Followed says that something comes
// after that rule in the one that it is inlined in.
type frame struct {
	at, end  uint32
	followed bool
}

// copyRule appends a symbol's right-hand side, with the rules that are used once
// written out in it.
func (p *pruner) copyRule(symbol uint32) {
	g, out := p.g, p.out
	f := frame{at: g.RuleStart(symbol), end: g.Ends[symbol]}
	for f.at < f.end || len(p.stack) > 0 {
		if f.at == f.end {
			f, p.stack = p.stack[len(p.stack)-1], p.stack[:len(p.stack)-1]
			continue
		}
		child := g.RHS[f.at]
		p.positions[f.at] = uint32(len(out.RHS))
		if f.followed {
			p.grown[f.at/64] |= 1 << (f.at % 64)
		}
		f.at++
		if p.symbols[child] == inlined {
			p.stack = append(p.stack, f)
			f = frame{g.RuleStart(child), g.Ends[child], f.followed || f.at < f.end}
		} else {
			out.RHS = append(out.RHS, p.symbols[child])
		}
	}
}

func (p *pruner) rows(ctx context.Context, old []uint32) ([]uint32, error) {
	rows := make([]uint32, 0, len(p.out.Ends))
	for _, symbol := range old {
		if symbol = p.symbols[symbol]; symbol < inlined {
			rows = append(rows, symbol)
		}
	}
	strings, err := Rows(ctx, p.out)
	if err != nil {
		return nil, err
	}
	return strings.mend(ctx, stages.EnvOf(ctx).Threads, rows, nil)
}

func (p *pruner) columns(ctx context.Context, old []uint32) ([]uint32, error) {
	columns := huge.Make[uint32](len(old))[:0]
	var grown []grownEntry
	for _, position := range old {
		switch renumbered := p.positions[position]; {
		case renumbered == dropped:
		case p.grown[position/64]>>(position%64)&1 != 0:
			grown = append(grown, grownEntry{entry: renumbered, from: len(columns)})
		default:
			columns = append(columns, renumbered)
		}
	}
	strings, err := Columns(ctx, p.out)
	if err != nil {
		return nil, err
	}
	return strings.mend(ctx, stages.EnvOf(ctx).Threads, columns, grown)
}
