package repair

// Re-Pair (Larsson and Moffat, "Off-line dictionary-based compression", 2000)
// replaces the most frequent pair of adjacent symbols by a new one until no
// pair occurs twice.
//
// Every pair that a replacement creates holds the new symbol, so all its
// occurrences are known when that replacement ends, and its count only falls.
// A pair is therefore an array of positions, written once, and there is no
// hash table: each position points at its pair. A pair whose count has fallen
// stays in its bucket of the queue and moves when it is popped, which the
// fall has paid for. Time and space are linear in the input, except that a
// pair of equal symbols is recounted when popped, because it overlaps itself.

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// A cell is a position of the sequence.
type cell struct {
	// symbol is a symbol, separator, or hole plus a length. The first and the
	// last cell of a stretch of holes give its length.
	symbol uint32
	// pair is the record of the pair that starts here, or 0 for none.
	pair uint32
}

const (
	hole      = 1 << 31
	separator = hole - 1 // between rules, and at both ends
)

type pairing struct {
	poller
	pairs
	first  uint32  // the first new symbol
	chance int     // how often a pair may occur and still be left alone
	added  Grammar // the rules of the new symbols
	rule   []uint32
	found  []uint32 // where the newest symbol stands, ascending
}

// Pair runs Re-Pair over the right-hand sides rhs, which end at ends and hold
// symbols below first. It returns them, shortened, and then the rules of the
// new symbols, which count from first.
func Pair[S byte | uint32](ctx context.Context, rhs []S, ends []uint32, first uint32) (*Grammar, error) {
	return pair(ctx, rhs, ends, first, 0)
}

// PairFlat is like [Pair], for text in which millions of pairs repeat by chance.
// It leaves a pair that occurs two or three times and is no part of a longer
// repeat: its rule would take more room in an index than it saves.
func PairFlat(ctx context.Context, rhs, ends []uint32, first uint32) (*Grammar, error) {
	return pair(ctx, rhs, ends, first, 3)
}

func pair[S byte | uint32](ctx context.Context, rhs []S, ends []uint32, first uint32, chance int) (*Grammar, error) {
	p := &pairing{poller: poller{ctx: ctx}, first: first, chance: chance}
	p.tally = make([]uint32, first)
	p.cells = append(huge.Make[cell](len(rhs) + len(ends) + 1)[:0], cell{symbol: separator})
	var at uint32
	for _, end := range ends {
		for ; at < end && !p.stopped(1); at++ {
			p.cells = append(p.cells, cell{symbol: uint32(rhs[at])})
		}
		p.cells = append(p.cells, cell{symbol: separator})
	}
	p.index()
	for p.err == nil && p.pop() {
		if len(p.found) > p.chance || p.extends() {
			p.replace()
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	return p.grammar(len(ends)), nil
}

// gap returns the length of the stretch of holes that c starts or ends, or 0.
// Holes come at random, so a branch here would be mispredicted.
func (c cell) gap() uint32 { return c.symbol & uint32(int32(c.symbol)>>31) &^ hole }

func (p *pairs) next(at uint32) uint32 { return at + 1 + p.cells[at+1].gap() }

func (p *pairs) previous(at uint32) uint32 { return at - 1 - p.cells[at-1].gap() }

// extends reports whether two of the pairs at p.found have a neighbour in common.
func (p *pairing) extends() bool {
	same := func(a, b uint32) bool {
		return p.cells[a].symbol == p.cells[b].symbol && p.cells[a].symbol != separator
	}
	for i, a := range p.found {
		for _, b := range p.found[:i] {
			if same(p.previous(a), p.previous(b)) || same(p.next(p.next(a)), p.next(p.next(b))) {
				return true
			}
		}
	}
	return false
}

// replace puts a new symbol in place of the pairs at p.found.
func (p *pairing) replace() {
	symbol := p.first + uint32(len(p.added.Ends))
	p.tally = append(p.tally, 0)
	p.rule = append(p.rule[:0], p.cells[p.next(p.found[0])].symbol, p.cells[p.found[0]].symbol)
	p.merge(symbol)
	// A neighbour that all occurrences share makes a pair as frequent as any.
	// Taking it now saves a record and a rule that would be used only once.
	for p.err == nil && p.shared(symbol, true) {
		for i, at := range p.found {
			p.found[i] = p.previous(at)
		}
		p.rule = append(p.rule, p.cells[p.found[0]].symbol)
		p.merge(symbol)
	}
	slices.Reverse(p.rule)
	for p.err == nil && p.shared(symbol, false) {
		p.rule = append(p.rule, p.cells[p.next(p.found[0])].symbol)
		p.merge(symbol)
	}
	p.added.Add(p.rule...)
	if p.err == nil {
		p.recordNeighbours(symbol)
	}
}

// shared reports whether every occurrence of symbol has the same other symbol
// on its left, or on its right.
func (p *pairing) shared(symbol uint32, left bool) bool {
	var want uint32
	for i, at := range p.found {
		if left {
			at = p.previous(at)
		} else {
			at = p.next(at)
		}
		if i == 0 {
			want = p.cells[at].symbol
		} else if p.cells[at].symbol != want {
			return false
		}
	}
	return want != symbol && want != separator
}

// merge joins the cell at each of p.found with the next, as symbol.
func (p *pairing) merge(symbol uint32) {
	cells, arena := p.cells, p.arena
	for _, at := range p.found {
		if p.stopped(1) {
			return
		}
		before, second := p.previous(at), p.next(at)
		after := p.next(second)
		// Record 0 takes the decrements of pairs that have none, to save branches.
		arena[cells[before].pair+countField]--
		arena[cells[second].pair+countField]--
		cells[before].pair = 0
		cells[at] = cell{symbol: symbol}
		gap := cell{symbol: hole + after - at - 1}
		cells[second], cells[at+1], cells[after-1] = gap, gap, gap
	}
}

// recordNeighbours queues the pairs that hold the new symbol.
func (p *pairing) recordNeighbours(symbol uint32) {
	if cap(p.arena)-len(p.arena) < 2*mostWords(len(p.found)) {
		p.index()
		return
	}
	members := p.reserve(len(p.found))
	for _, at := range p.found {
		before := p.previous(at)
		if left := p.cells[before].symbol; left != separator && left != symbol {
			members = append(members, member{before, left})
		}
	}
	p.record(members)
	p.recordRight(p.found)
}

// grammar returns what is left of the given rules, and the added ones.
func (p *pairing) grammar(rules int) *Grammar {
	p.arena, p.members = nil, nil
	p.squeeze()
	g := &Grammar{
		RHS:  huge.Make[uint32](len(p.cells) - rules + len(p.added.RHS))[:0],
		Ends: make([]uint32, 0, rules+len(p.added.Ends)),
	}
	for _, c := range p.cells[1:] {
		if c.symbol == separator {
			g.Close()
		} else {
			g.RHS = append(g.RHS, c.symbol)
		}
	}
	g.Append(&p.added, 0, 0)
	return g
}

// Append adds the rules of other, with shift added to its symbols from first on.
func (g *Grammar) Append(other *Grammar, first, shift uint32) {
	offset := uint32(len(g.RHS))
	g.RHS = append(g.RHS, other.RHS...)
	for i, symbol := range other.RHS {
		if symbol >= first {
			g.RHS[int(offset)+i] += shift
		}
	}
	for _, end := range other.Ends {
		g.Ends = append(g.Ends, offset+end)
	}
}
