package chunk

import (
	"cmp"
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/grammar/repair"
)

// A draft is a grammar for the tokens so far.
type draft struct {
	*repair.Grammar
	// paired is how many symbols the chunks were when Re-Pair began.
	paired int
}

// leastRandom is the size from which chunks may count as random bytes. In fewer,
// pairs that repeat by chance are too few to matter.
const leastRandom = 4 << 20

// draft returns a grammar with a symbol in Start for each document that is not
// empty. The parser stays usable.
func (p *parser) draft(ctx context.Context, chunks *table[byte], threads int) (d draft, err error) {
	size, tokens := chunks.Size(), p.phrases.Size()+len(p.top)
	d, err = p.pairApart(ctx, chunks, threads)
	if err != nil {
		return d, err
	}
	d.Grammar, err = repair.Inline(ctx, d.Grammar)
	if err != nil {
		return d, err
	}
	// Chunks that hardly shrank are much like random bytes, in which more pairing
	// would find nothing.
	if size >= leastRandom && len(d.RHS) > size/3+tokens {
		d.Grammar, err = repair.InlineRarePairs(ctx, d.Grammar)
		return d, err
	}
	// Inlining brings the ends of neighbouring chunks together as new pairs.
	d.Grammar, err = repair.Shrink(ctx, d.Grammar, threads)
	return d, err
}

// reparse parses the rules again, in a grammar for a text of the given length.
// A pass costs more for each symbol than Re-Pair does, and gains a few per cent.
func reparse(ctx context.Context, g *repair.Grammar, length int64, threads int) (*repair.Grammar, error) {
	// A large grammar gets a pass only if the text is much larger still. Where
	// the text hardly repeats it gains nothing, which only a small one can afford.
	size := int64(len(g.RHS))
	if size > min(1<<20+length/8, 1<<15+length/3) {
		return g, nil
	}
	g, err := repair.Reparse(ctx, g, threads)
	// A second pass is for grammars that take little time beside reading the text.
	if err != nil || size > 3<<17+length/128 {
		return g, err
	}
	g, err = repair.Shrink(ctx, g, threads)
	if err != nil {
		return nil, err
	}
	return repair.Reparse(ctx, g, threads)
}

// pairApart runs Re-Pair on the chunks and on the tokens. They have no symbol
// in common, so both can run at once.
func (p *parser) pairApart(ctx context.Context, chunks *table[byte], threads int) (d draft, err error) {
	var ofTokens *repair.Grammar
	var start []uint32
	count := uint32(chunks.Len())
	var group errgroup.Group
	pairTokens := func() (err error) {
		ofTokens, start, err = p.pairTokens(ctx, count)
		return err
	}
	if threads > 1 {
		group.Go(pairTokens)
	} else if err := pairTokens(); err != nil {
		return d, err
	}
	d.Grammar, d.paired, err = repair.PairBytes(ctx, chunks, threads)
	if err := cmp.Or(group.Wait(), err); err != nil {
		return d, err
	}
	// Both numbered their new rules from the last chunk on, so those of the
	// tokens move up.
	first, shift := repair.Terminals+count, uint32(len(d.Ends))-count
	ofTokens.Ends = ofTokens.Ends[count:]
	d.Append(ofTokens, first, shift)
	for i := range start {
		start[i] += shift
	}
	d.Start = start
	return d, nil
}

// pairTokens returns a grammar whose first rules, left empty, stand for the
// chunks, and the symbols of the documents in it.
func (p *parser) pairTokens(ctx context.Context, chunks uint32) (g *repair.Grammar, start []uint32, err error) {
	g = &repair.Grammar{Ends: make([]uint32, chunks)}
	runs := defineRuns(g, p.runs)
	runSymbols := make([]uint32, len(p.runs))
	for i, x := range p.runs {
		runSymbols[i] = runs[x]
	}
	firstPhrase := g.Symbols()
	g.RHS = append(make([]uint32, 0, len(g.RHS)+p.phrases.Size()+len(p.top)), g.RHS...)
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
		add(p.phrases.At(uint32(number)))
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
