package normal

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// A draft is a grammar on its way to normal form. Its terminals are the 256
// bytes, its rules have at least two symbols, and a rule can be rewritten.
type draft struct {
	rhs     []uint32
	symbols []draftSymbol
	start   []uint32
}

type draftSymbol struct {
	from, to uint32 // its rule, in rhs
	length   int64
}

// newDraft validates g against the documents' lengths, and copies it without
// its unused, empty and unary rules.
func newDraft(ctx context.Context, g *stages.Grammar, lengths []int64) (*draft, error) {
	survey, err := rules.Measure(ctx, g)
	if err != nil {
		return nil, err
	}
	if err := survey.Divides(lengths); err != nil {
		return nil, err
	}
	d := &draft{
		rhs:     huge.Make[uint32](len(g.RHS) + len(g.Start))[:0],
		symbols: make([]draftSymbol, stages.Terminals, stages.Terminals+len(survey.BottomUp)+len(lengths)),
	}
	renamed := make([]uint32, len(survey.Lengths))
	for b := range stages.Terminals {
		d.symbols[b].length, renamed[b] = 1, uint32(b)
	}
	rename := func(dst, symbols []uint32) []uint32 {
		for _, symbol := range symbols {
			if symbol = renamed[symbol]; symbol != stages.Empty {
				dst = append(dst, symbol)
			}
		}
		return dst
	}
	for i, symbol := range survey.BottomUp {
		if i&rules.PollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		from := len(d.rhs)
		d.rhs = rename(d.rhs, g.Rule(symbol))
		renamed[symbol] = d.define(from, survey.Lengths[symbol])
	}
	d.start = rename(make([]uint32, 0, len(g.Start)), g.Start)
	return d, nil
}

// define returns a symbol for d.rhs[from:], which expands to length bytes. That
// is a new rule only if it has two symbols or more.
func (d *draft) define(from int, length int64) uint32 {
	switch len(d.rhs) - from {
	case 0:
		return stages.Empty
	case 1:
		only := d.rhs[from]
		d.rhs = d.rhs[:from]
		return only
	}
	d.symbols = append(d.symbols, draftSymbol{uint32(from), uint32(len(d.rhs)), length})
	return uint32(len(d.symbols) - 1)
}

func (d *draft) rule(symbol uint32) []uint32 {
	return d.rhs[d.symbols[symbol].from:d.symbols[symbol].to]
}
