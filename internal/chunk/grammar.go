package chunk

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/repair"
)

// Grammar returns a small grammar for the tokens so far, with a symbol in Start
// for each document that has ended and is not empty. The Parser stays usable.
func (p *Parser) Grammar(ctx context.Context, threads int) (*repair.Grammar, error) {
	g, err := p.pairApart(ctx, threads)
	if err != nil {
		return nil, err
	}
	if g, err = repair.Inline(ctx, g); err != nil {
		return nil, err
	}
	// Inlining brings the ends of neighbouring chunks together as new pairs.
	return repair.Shrink(ctx, g)
}

// pairApart runs Re-Pair on the chunks and on the tokens. They have no symbol
// in common, so both can run at once.
func (p *Parser) pairApart(ctx context.Context, threads int) (*repair.Grammar, error) {
	var lower, upper *repair.Grammar
	var start []uint32
	chunks := uint32(len(p.chunks.ends))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(threads)
	group.Go(func() (err error) {
		lower, err = repair.Pair(ctx, p.chunks.data, p.chunks.ends, repair.Terminals+chunks)
		return err
	})
	group.Go(func() (err error) {
		upper, start, err = p.pairTokens(ctx)
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	// Both numbered their rules from the last chunk on.
	first, shift := repair.Terminals+chunks, uint32(len(lower.Ends))-chunks
	upper.Ends = upper.Ends[chunks:]
	lower.Append(upper, first, shift)
	for i := range start {
		start[i] += shift
	}
	lower.Start = start
	return lower, nil
}

// pairTokens returns a grammar whose first rules, left empty, stand for the
// chunks, and the symbols of the documents in it.
func (p *Parser) pairTokens(ctx context.Context) (g *repair.Grammar, start []uint32, err error) {
	g = &repair.Grammar{Ends: make([]uint32, len(p.chunks.ends))}
	runs := defineRuns(g, p.runs)
	runSymbols := make([]uint32, len(p.runs))
	for i, x := range p.runs {
		runSymbols[i] = runs[x]
	}
	firstPhrase := g.Symbols()
	g.RHS = append(make([]uint32, 0, len(g.RHS)+len(p.phrases.data)+len(p.top)), g.RHS...)
	add := func(tokens []token) uint32 {
		for _, t := range tokens {
			switch number := t >> kindBits; t & (1<<kindBits - 1) {
			case chunkKind:
				g.RHS = append(g.RHS, repair.Terminals+number)
			case runKind:
				g.RHS = append(g.RHS, runSymbols[number])
			default:
				g.RHS = append(g.RHS, firstPhrase+number)
			}
		}
		return g.Close()
	}
	for number := range p.phrases.ends {
		add(p.phrases.at(uint32(number)))
	}
	var from uint32
	for _, end := range p.ends {
		start = append(start, add(p.top[from:end]))
		from = end
	}
	if rest := p.top[from:]; len(rest) > 0 {
		start = append(start, add(rest))
	}
	g, err = repair.Pair(ctx, g.RHS, g.Ends, g.Symbols())
	return g, start, err
}
