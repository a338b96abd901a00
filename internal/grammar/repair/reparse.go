package repair

// Re-Pair is greedy, so a right-hand side often has more symbols than the
// finished grammar needs for it. Writing each rule anew, with as few of the
// other symbols as possible, is the minimal grammar parsing of Carrascosa,
// Coste, Gallé and Infante-Lopez, which needs the text. This version needs only
// the grammar. It cuts a rule's expansion between its symbols and at a few
// places inside each, looks up by fingerprint which spans between two cuts are
// the expansion of a symbol, and takes the cheapest path over those spans from
// the first cut to the last. All counts are bounded, so it takes linear time.

import (
	"context"
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/simd"
)

const (
	// A symbol with k other uses costs symbolCost + rarityCost/(k+1). A rule
	// takes more room in an index than a mention of one, so rare rules should
	// lose their mentions and be inlined.
	symbolCost = 1 << 10
	rarityCost = 4 * symbolCost
	// longestStretch is how many symbols of a rule are parsed together.
	longestStretch = 1024
	// reparseBlock is how many rules a thread takes at a time.
	reparseBlock = 512
)

// An effort bounds the search for a better parse.
type effort struct {
	// A span ends at most longestSpan cuts after its start.
	longestSpan int
	// A symbol with more uses than this is cut only between its children.
	mostUsesToOpen uint8
}

// effortFor cuts the time for a large grammar to under half, and leaves it up to 1 % larger.
func effortFor(g *Grammar) effort {
	if len(g.RHS) >= leastForRounds {
		return effort{8, 4}
	}
	return effort{16, math.MaxUint8}
}

// costs has the cost of a symbol by its number of other uses.
var costs = func() (costs [math.MaxUint8 + 1]uint32) {
	for uses := range costs {
		costs[uses] = symbolCost + rarityCost/uint32(uses+1)
	}
	return costs
}()

// Reparse returns a grammar for the same text as g, with each rule written in
// fewer or more often used symbols where it finds them, after [Inline]. The
// rules of g must be numbered bottom-up, and have two symbols or more.
func Reparse(ctx context.Context, g *Grammar, threads int) (*Grammar, error) {
	d := newDictionary(&poller{ctx: ctx}, g)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	parts := make([]Grammar, (len(g.Ends)+reparseBlock-1)/reparseBlock)
	parsers := make([]*parser, min(threads, len(parts)))
	err := forEach(ctx, len(parts), threads, func(worker, i int) {
		if parsers[worker] == nil {
			parsers[worker] = &parser{dictionary: d, poller: poller{ctx: ctx}}
		}
		first := uint32(Terminals + i*reparseBlock)
		parts[i] = parsers[worker].parseRules(first, min(first+reparseBlock, g.Symbols()))
	})
	if err != nil {
		return nil, err
	}
	out := &Grammar{RHS: make([]uint32, 0, len(g.RHS)), Ends: make([]uint32, 0, len(g.Ends)), Start: g.Start}
	for i := range parts {
		out.Append(&parts[i], 0, 0)
	}
	return Inline(ctx, out)
}

// A span leads from one cut to a later one, and may be the expansion of a symbol.
type span struct {
	spanEnds
	entry
}

// spanEnds are the numbers of two cuts.
type spanEnds struct{ from, to uint16 }

// A parser is one thread's state for parsing rules.
type parser struct {
	*dictionary
	poller
	cuts []cut
	// bounds[i] is the cut before symbol i of the stretch, and the last is its end.
	bounds    []uint16
	passed    []spanEnds
	spans     []span
	slots     []uint32 // for each span: the first slot of its hash
	displaced []uint32 // indexes of spans
	// best has, for each cut, the cost of the cheapest known path to it in the
	// upper half, and the index of that path's last span in the lower.
	best   []uint64
	path   []uint32
	stacks [2][]uint32
	at     int // the position in RHS of the next symbol to be cut
}

// parseRules returns the new rules of the symbols from from to to, exclusive.
func (p *parser) parseRules(from, to uint32) Grammar {
	size := p.g.Ends[to-1-Terminals] - p.g.ruleStart(from)
	out := Grammar{RHS: make([]uint32, 0, size+size/8), Ends: make([]uint32, 0, to-from)}
	p.at = int(p.g.ruleStart(from))
	for symbol := from; symbol < to; symbol++ {
		for stretch := range slices.Chunk(p.g.rule(symbol), longestStretch) {
			if p.stopped(len(stretch)) {
				return out
			}
			out.RHS = append(out.RHS, p.parse(symbol, stretch)...)
		}
		out.Close()
	}
	return out
}

// parse returns the best symbols that it finds for a stretch of owner's rule.
// Each step is a short loop of its own, so that its cache misses overlap.
func (p *parser) parse(owner uint32, stretch []uint32) []uint32 {
	p.findCuts(stretch)
	p.filterSpans()
	p.lookUpSpans()
	p.findPath(owner, stretch)
	// A rule may become a lower one with the same expansion, but no higher one:
	// all other symbols of a path are shorter, so no cycle can arise.
	if len(p.path) == 1 && p.path[0] > owner || slices.Equal(p.path, stretch) || !p.equal(p.path, stretch) {
		return stretch
	}
	return p.path
}

// findCuts sets p.cuts and p.bounds.
func (p *parser) findCuts(stretch []uint32) {
	cuts := resized(p.cuts, (innerCuts+1)*len(stretch)+1)
	p.bounds = resized(p.bounds, len(stretch)+1)
	before, n := emptyFingerprint, 0
	for i, symbol := range stretch {
		simd.PrefetchAhead(p.symbols, p.g.RHS, p.at)
		p.at++
		p.bounds[i], cuts[n] = uint16(n), before.end()
		n++
		// Every inner cut is written, and the next overwrites one that is not usable.
		info := &p.symbols[symbol]
		for j := range innerCuts {
			cuts[n] = before.thenCut(info.cuts[j])
			n += int(info.usable >> j & 1)
		}
		before = before.then(info.fingerprint)
	}
	p.bounds[len(stretch)], cuts[n] = uint16(n), before.end()
	p.cuts = cuts[:n+1]
}

// filterSpans sets p.passed to the spans that pass the Bloom filter, in the order of
// their starts.
func (p *parser) filterSpans() {
	passed := resized(p.passed, p.effort.longestSpan*len(p.cuts)+filterSpare)
	p.passed = passed[:p.filterCuts(p.cuts, passed)]
}

// filterSpare is how many elements filterCuts may write past its results.
const filterSpare = 8

// filterCutsPortable writes the spans that pass, and returns their number.
func (d *dictionary) filterCutsPortable(cuts []cut, passed []spanEnds) (n int) {
	filter, shift, longestSpan := d.filter, d.filterShift&63, d.effort.longestSpan
	for from, start := range cuts {
		// Every span is written, and the next overwrites one that fails.
		ends := cuts[from+1 : min(len(cuts), from+1+longestSpan)]
		for i := range ends {
			hash := start.hashTo(ends[i])
			passed[n] = spanEnds{uint16(from), uint16(from + 1 + i)}
			n += oneIf(filterBits(hash)&^filter[hash>>shift] == 0)
		}
	}
	return n
}

// lookUpSpans sets p.spans to those that passed, each with its entry. That is empty
// if the span has no symbol.
func (p *parser) lookUpSpans() {
	// Most hashes are in their first slots. The others are noted, and probed for
	// afterwards, so that no branch in this loop waits for the table.
	p.spans, p.slots = resized(p.spans, len(p.passed)), resized(p.slots, len(p.passed))
	cuts, spans, slots, table, shift := p.cuts, p.spans, p.slots, p.table, p.tableShift&63
	displaced, n := resized(p.displaced, len(spans)), 0
	for i, ends := range p.passed {
		hash := cuts[ends.from].hashTo(cuts[ends.to])
		spans[i], slots[i] = span{ends, entry{tagAndUses: tagOf(hash)}}, uint32(hash>>shift)
	}
	for i, slot := range slots {
		simd.PrefetchAhead(table, slots, i)
		s, found := &spans[i], table[slot]
		s.entry = entry{s.tagAndUses ^ found.tagAndUses, found.symbol} // which leaves only the uses if the tag is right
		displaced[n] = uint32(i)
		n += oneIf(s.tagAndUses > math.MaxUint8)
	}
	for _, i := range displaced[:n] {
		s := &spans[i]
		s.entry = entry{}
		if slot := p.slot(cuts[s.from].hashTo(cuts[s.to])); slot != nil {
			s.entry = *slot
		}
	}
	p.displaced = displaced
}

// findPath sets p.path to the symbols of the cheapest path from the first cut
// to the last, over the spans and the symbols that the stretch has now.
func (p *parser) findPath(owner uint32, stretch []uint32) {
	// An impossible span costs more than any real path, and the sum of two such
	// costs still fits.
	const impossible = 1 << 30
	best := resized(p.best, len(p.cuts))
	for i := range best {
		best[i] = impossible << 32
	}
	best[0] = 0
	relax := func(from, to uint16, cost uint32, index int) {
		best[to] = min(best[to], (best[from]>>32+uint64(cost))<<32|uint64(index))
	}

	// Spans come in the order of their starts, so the path to a start is final
	// by then. The stretch's own symbols are added as spans on the way.
	spans, found, next := p.spans, len(p.spans), 0
	for i, own := range stretch {
		from, to := p.bounds[i], p.bounds[i+1]
		relax(from, to, costs[p.symbols[own].uses-1], len(spans))
		spans = append(spans, span{spanEnds{from, to}, entry{symbol: own}})
		for ; next < found && spans[next].from < to; next++ {
			s := &spans[next]
			// The own symbol would count this very mention among its other uses.
			barred := oneIf(s.symbol == 0) | oneIf(s.symbol == owner) | oneIf(s.symbol == own)&oneIf(s.from == from)
			relax(s.from, s.to, costs[uint8(s.tagAndUses)]|uint32(barred)*impossible, next)
		}
	}

	path := p.path[:0]
	for at := uint16(len(best) - 1); at > 0; {
		last := &spans[uint32(best[at])]
		path, at = append(path, last.symbol), last.from
	}
	slices.Reverse(path)
	p.best, p.spans, p.path = best, spans, path
}

// equal reports whether two strings of symbols surely have one expansion, since
// fingerprints can collide. It gives up after a bounded number of steps.
func (p *parser) equal(x, y []uint32) bool {
	// Each stack holds what is left of a string, with its first symbol on top.
	a, b := pushReversed(p.stacks[0][:0], x), pushReversed(p.stacks[1][:0], y)
	for budget := 1024 + 64*len(y); len(a) > 0 && len(b) > 0 && budget > 0; budget-- {
		topA, topB := a[len(a)-1], b[len(b)-1]
		if topA == topB {
			a, b = a[:len(a)-1], b[:len(b)-1]
			continue
		}
		// The longer of two different symbols gives way to its children. If even
		// that is a terminal, the strings differ.
		if p.lengths[topA] < p.lengths[topB] {
			a, b, topA = b, a, topB
		}
		if topA < Terminals {
			break
		}
		rule := p.g.rule(topA)
		budget -= len(rule)
		if budget < 0 {
			break
		}
		a = pushReversed(a[:len(a)-1], rule)
	}
	p.stacks = [2][]uint32{a, b}
	return len(a) == 0 && len(b) == 0
}

func pushReversed(stack, symbols []uint32) []uint32 {
	for _, symbol := range slices.Backward(symbols) {
		stack = append(stack, symbol)
	}
	return stack
}
