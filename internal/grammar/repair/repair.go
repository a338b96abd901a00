package repair

// Re-Pair (Larsson and Moffat, "Off-line dictionary-based compression", 2000)
// replaces the most frequent pair of adjacent symbols by a new one until no
// pair occurs twice. This file and pairs.go do that exactly.
//
// Every pair that a replacement creates holds the new symbol, so all its
// occurrences are known when that replacement ends, and its count only falls.
// The record of a pair is therefore an array of positions, written once, and
// there is no hash table: each position points at the record of its pair.
//
// Records wait in a queue with a bucket for each count. A record whose count
// has fallen stays in its bucket, and moves down only when it is popped, so it
// moves at most once for each occurrence that it loses. Time and space are
// linear in the input, except that a pair of equal symbols is recounted when
// popped, because its occurrences may overlap.

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// A cell is a position of the sequence.
type cell struct {
	// symbol is a symbol, separator, or hole plus a length. A hole is a cell that
	// a replacement has emptied. The first and the last cell of a stretch of
	// holes give its length, so that it can be skipped in one step.
	symbol uint32
	// pair is the record of the pair that starts here, or 0 for none.
	pair uint32
}

const (
	hole      = 1 << 31
	separator = hole - 1 // between rules, and at both ends
)

// A pairing is the state of exact Re-Pair.
type pairing struct {
	poller
	pairs
	first uint32   // the first new symbol
	added Grammar  // the rules of the new symbols
	rule  []uint32 // the one being made
	// found has the positions of the pair being replaced, and then those of its
	// symbol, in ascending order.
	found []uint32
}

// Pair runs Re-Pair over the right-hand sides rhs, which end at ends and hold
// symbols below first. It returns them, shortened, and then the rules of the
// new symbols, which count from first.
func Pair[S byte | uint32](ctx context.Context, rhs []S, ends []uint32, first uint32) (*Grammar, error) {
	p := &pairing{poller: poller{ctx: ctx}, first: first}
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
		p.replace()
	}
	if p.err != nil {
		return nil, p.err
	}
	return p.grammar(len(ends)), nil
}

// gap returns the length of the stretch of holes that c starts or ends, or 0.
// Holes come at random, so a branch here would be mispredicted.
func (c cell) gap() uint32 { return c.symbol & uint32(int32(c.symbol)>>31) &^ hole }

// next and previous return the nearest position that is no hole.
func (p *pairs) next(at uint32) uint32 { return at + 1 + p.cells[at+1].gap() }

func (p *pairs) previous(at uint32) uint32 { return at - 1 - p.cells[at-1].gap() }

// replace puts a new symbol in place of the pairs at p.found.
func (p *pairing) replace() {
	symbol := p.first + uint32(len(p.added.Ends))
	p.tally = append(p.tally, 0)
	// The rule is collected backwards for as long as it grows to the left.
	p.rule = append(p.rule[:0], p.cells[p.next(p.found[0])].symbol, p.cells[p.found[0]].symbol)
	p.merge(symbol)
	// If all occurrences have the same neighbour, the pair with it is a most
	// frequent one too. Adding the neighbour to this rule at once saves a record,
	// and a rule that would be used only once.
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
		// The two pairs that overlap this one each lose an occurrence. Record 0
		// takes the decrements of pairs that have no record, to save branches.
		arena[cells[before].pair+countField]--
		arena[cells[second].pair+countField]--
		cells[before].pair = 0
		cells[at] = cell{symbol: symbol}
		// All cells between at and after are now one stretch of holes.
		gap := cell{symbol: hole + after - at - 1}
		cells[second], cells[at+1], cells[after-1] = gap, gap, gap
	}
}

// recordNeighbours queues the pairs that hold the new symbol.
func (p *pairing) recordNeighbours(symbol uint32) {
	// If their records might not fit, all records are made anew, which frees the
	// room of those that are used up.
	if cap(p.arena)-len(p.arena) < 2*mostWords(len(p.found)) {
		p.index()
		return
	}
	// A pair of the new symbol with itself is left to recordRight.
	occurrences := p.reserve(len(p.found))
	for _, at := range p.found {
		before := p.previous(at)
		if left := p.cells[before].symbol; left != separator && left != symbol {
			occurrences = append(occurrences, occurrence{before, left})
		}
	}
	p.record(occurrences)
	p.recordRight(p.found)
}

// grammar returns what is left of the given rules, and the added ones.
func (p *pairing) grammar(rules int) *Grammar {
	p.arena, p.occurrences = nil, nil
	p.removeHoles()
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
