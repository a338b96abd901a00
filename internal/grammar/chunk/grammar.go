package chunk

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/grammar/repair"
)

// A draft is a grammar for the tokens so far.
type draft struct {
	*repair.Grammar
	// paired is how many symbols the chunks were when Re-Pair began.
	paired int
	// flat says that the chunks were much like random bytes.
	flat bool
}

// draft returns a grammar with a symbol in Start for each document that is not
// empty. The parser stays usable.
func (p *parser) draft(ctx context.Context, threads int) (d draft, err error) {
	if d, err = p.pairApart(ctx, threads); err != nil {
		return d, err
	}
	if d.Grammar, err = repair.Inline(ctx, d.Grammar); err != nil {
		return d, err
	}
	// Inlining brings the ends of neighbouring chunks together as new pairs.
	// Where Re-Pair found next to nothing in the chunks, it finds nothing there.
	if d.flat && len(d.RHS) > d.paired-d.paired/16 {
		return d, nil
	}
	d.Grammar, err = repair.Shrink(ctx, d.Grammar)
	return d, err
}

// polish respells the rules of the grammar for a text of the given length. A
// pass costs more for each symbol than Re-Pair does, and gains a few per cent,
// so a large grammar gets it only if the text is much larger still. Where
// the text hardly repeats it gains nothing, which only a small grammar can afford.
func polish(ctx context.Context, g *repair.Grammar, length int64, threads int) (_ *repair.Grammar, err error) {
	size := int64(len(g.RHS))
	if size > min(1<<20+length/8, 1<<15+length/3) {
		return g, nil
	}
	if g, err = repair.Reparse(ctx, g, threads); err != nil || size > 3<<17+length/128 {
		return g, err
	}
	if g, err = repair.Shrink(ctx, g); err != nil {
		return nil, err
	}
	return repair.Reparse(ctx, g, threads)
}

// pairApart runs Re-Pair on the chunks and on the tokens. They have no symbol
// in common, so both can run at once.
func (p *parser) pairApart(ctx context.Context, threads int) (d draft, err error) {
	var lower, upper *repair.Grammar
	var start []uint32
	chunks := uint32(len(p.chunks.ends))
	if lower, d.flat, err = repair.Dense(ctx, p.chunks.data, p.chunks.ends, threads); err != nil {
		return d, err
	}
	d.paired = len(lower.RHS)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(threads)
	group.Go(func() (err error) {
		rhs, ends, first := lower.RHS, lower.Ends, lower.Symbols()
		lower = nil // so that it can be collected once copied
		pair := repair.Pair[uint32]
		if d.flat {
			pair = repair.PairFlat
		}
		lower, err = pair(ctx, rhs, ends, first)
		return err
	})
	group.Go(func() (err error) {
		upper, start, err = p.pairTokens(ctx)
		return err
	})
	if err := group.Wait(); err != nil {
		return d, err
	}
	// Both numbered their rules from the last chunk on.
	first, shift := repair.Terminals+chunks, uint32(len(lower.Ends))-chunks
	upper.Ends = upper.Ends[chunks:]
	lower.Append(upper, first, shift)
	for i := range start {
		start[i] += shift
	}
	lower.Start, d.Grammar = start, lower
	return d, nil
}

// pairTokens returns a grammar whose first rules, left empty, stand for the
// chunks, and the symbols of the documents in it.
func (p *parser) pairTokens(ctx context.Context) (g *repair.Grammar, start []uint32, err error) {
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
