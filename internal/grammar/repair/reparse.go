package repair

// Re-Pair is greedy: a rule is often spelled with more symbols than the
// finished grammar needs. Spelling each rule anew, with as few of the others as
// possible, is the minimal grammar parsing of Carrascosa, Coste, Gallé and
// Infante-Lopez, which needs the text. This version needs only the grammar. It
// opens each symbol of a rule a few levels, looks up by fingerprint which
// stretches between the resulting cuts are the expansion of a symbol, and takes
// the cheapest path over them. All counts are bounded, so it takes linear time.

import (
	"context"
	"math"
	"slices"
)

const (
	// Symbols are opened openDepth levels down, if they have at most openWidth
	// children. One symbol may replace up to longestSpan of the pieces.
	openDepth   = 2
	openWidth   = 8
	longestSpan = 16
	// A symbol with k other uses costs symbolCost + rarityCost/(k+1). A rule
	// takes more room in an index than a mention of one, so it pays to drop
	// the rules that save next to nothing.
	symbolCost = 1 << 10
	rarityCost = 4 * symbolCost
	// longestStretch is how many symbols of a rule are spelled together.
	longestStretch = 1024
	// reparseBlock is how many rules a thread takes at a time.
	reparseBlock = 512
)

// Reparse returns a grammar for the same text as g, with each rule spelled in
// fewer or more often used symbols where it finds them, after [Inline]. The
// rules of g must be numbered bottom-up, and have two symbols or more.
func Reparse(ctx context.Context, g *Grammar, threads int) (*Grammar, error) {
	l := newLexicon(&poller{ctx: ctx}, g)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	parts := make([]Grammar, (len(g.Ends)+reparseBlock-1)/reparseBlock)
	spellers := make([]*speller, min(threads, len(parts)))
	err := forEach(ctx, len(parts), threads, func(worker, i int) {
		if spellers[worker] == nil {
			spellers[worker] = &speller{lexicon: l, poller: poller{ctx: ctx}}
		}
		first := uint32(Terminals + i*reparseBlock)
		parts[i] = spellers[worker].spellRules(first, min(first+reparseBlock, g.Symbols()))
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

// A cut is a position in a rule's expansion.
type cut struct {
	hash, inverse uint64 // of the text before it
}

// A step is the last of the cheapest known path to a cut.
type step struct {
	cost, from, symbol uint32
}

type speller struct {
	*lexicon
	poller
	cuts   []cut
	steps  []step
	bounds []int // the cut after each of the rule's symbols
	path   []uint32
	stacks [2][]uint32
}

func (s *speller) spellRules(from, to uint32) Grammar {
	size := s.g.Ends[to-1-Terminals] - s.words[from].start
	out := Grammar{RHS: make([]uint32, 0, size+size/8), Ends: make([]uint32, 0, to-from)}
	for symbol := from; symbol < to; symbol++ {
		for stretch := range slices.Chunk(s.g.rule(symbol), longestStretch) {
			if s.stopped(len(stretch)) {
				return out
			}
			out.RHS = append(out.RHS, s.spell(symbol, stretch)...)
		}
		out.Close()
	}
	return out
}

// spell returns the best spelling that it finds for a stretch of owner's rule.
func (s *speller) spell(owner uint32, stretch []uint32) []uint32 {
	s.cuts, s.bounds = append(s.cuts[:0], cut{0, 1}), s.bounds[:0]
	p := emptyPrint
	for _, symbol := range stretch {
		p = s.open(p, symbol, openDepth)
		s.bounds = append(s.bounds, len(s.cuts)-1)
	}
	s.findPaths(owner, stretch)
	s.path = s.path[:0]
	for at := uint32(len(s.cuts) - 1); at > 0; at = s.steps[at].from {
		s.path = append(s.path, s.steps[at].symbol)
	}
	slices.Reverse(s.path)
	// A rule may become a lower one with the same expansion, but no higher one:
	// all other symbols of a path are shorter, so no cycle can arise.
	if len(s.path) == 1 && s.path[0] > owner || slices.Equal(s.path, stretch) || !s.equal(s.path, stretch) {
		return stretch
	}
	return s.path
}

// open adds the cuts of symbol, which comes after the text of p.
func (s *speller) open(p fingerprint, symbol uint32, depth int) fingerprint {
	w := &s.words[symbol]
	if depth == 0 || w.size == 0 {
		p = p.then(w.fingerprint)
		s.cuts = append(s.cuts, cut{p.hash, p.inverse})
		return p
	}
	for _, child := range s.g.RHS[w.start:][:w.size] {
		if depth > 1 {
			p = s.open(p, child, depth-1)
		} else {
			p = p.then(s.words[child].fingerprint)
			s.cuts = append(s.cuts, cut{p.hash, p.inverse})
		}
	}
	return p
}

// findPaths fills in s.steps.
func (s *speller) findPaths(owner uint32, stretch []uint32) {
	const unreached = math.MaxUint32
	s.steps = append(s.steps[:0], step{})
	for range len(s.cuts) - 1 {
		s.steps = append(s.steps, step{cost: unreached})
	}
	filter, shift := s.filter, s.filterShift&63
	old, oldStart := 0, 0
	for from, start := range s.cuts[:len(s.cuts)-1] {
		if s.steps[from].cost == unreached {
			continue
		}
		own := -1
		if from == oldStart {
			own = s.bounds[old]
			s.relax(from, own, stretch[old], 1)
			old, oldStart = old+1, own
		}
		first := from + 1
		for i, end := range s.cuts[first:min(len(s.cuts), first+longestSpan)] {
			hash := (end.hash - start.hash) * start.inverse
			if want := filterBits(hash); filter[hash>>shift]&want != want || first+i == own {
				continue
			}
			if s.steps[from].cost+symbolCost >= s.steps[first+i].cost {
				continue
			}
			if e := s.slot(hash); e != nil && e.symbol != 0 && e.symbol != owner {
				s.relax(from, first+i, e.symbol, 0)
			}
		}
	}
}

// relax tries a step. A symbol costs more the fewer other uses it has, so that
// rare rules lose their uses and are inlined.
func (s *speller) relax(from, to int, symbol, ownUses uint32) {
	cost := s.steps[from].cost + symbolCost + rarityCost/(uint32(s.uses[symbol])+1-ownUses)
	if cost < s.steps[to].cost {
		s.steps[to] = step{cost, uint32(from), symbol}
	}
}

// equal reports whether two strings of symbols surely have one expansion, since
// fingerprints can collide. It gives up after a bounded number of steps.
func (s *speller) equal(x, y []uint32) bool {
	a, b := pushReversed(s.stacks[0][:0], x), pushReversed(s.stacks[1][:0], y)
	for budget := 1024 + 64*len(y); len(a) > 0 && len(b) > 0 && budget > 0; budget-- {
		left, right := a[len(a)-1], b[len(b)-1]
		if left == right {
			a, b = a[:len(a)-1], b[:len(b)-1]
			continue
		}
		if s.lengths[left] < s.lengths[right] {
			a, b, left = b, a, right
		}
		if left < Terminals {
			break
		}
		rule := s.g.rule(left)
		if budget -= len(rule); budget < 0 {
			break
		}
		a = pushReversed(a[:len(a)-1], rule)
	}
	s.stacks = [2][]uint32{a, b}
	return len(a) == 0 && len(b) == 0
}

func pushReversed(stack, symbols []uint32) []uint32 {
	for _, symbol := range slices.Backward(symbols) {
		stack = append(stack, symbol)
	}
	return stack
}
