// Package rulescan searches a grammar by one pass over its rules, with no other
// structure.
//
// A match of two bytes or more lies in exactly one lowest rule, where it
// crosses a boundary between two children. So a scan looks only at the text
// around those boundaries, and reports each match once, as a place in its rule.
// The place stands for a hit in every occurrence of the rule. The cost follows
// the size of the grammar, and not the length of the text.
package rulescan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// headBytes is how many of each symbol's first bytes the grammar has at hand.
	headBytes = 8
	// checkEvery is the number of rules or steps between looks at the context.
	checkEvery = 1 << 10
	// stretch is the number of positions that are prefetched at a time.
	stretch = 32
	// A step is a position of the rules. A byte that the automaton reads costs about
	// stepsPerRead, and making the automaton stepsPerByte for each byte of the patterns.
	// An occurrence that is found and kept costs stepsPerFind.
	stepsPerRead, stepsPerByte, stepsPerFind = 4, 64, 32
	// foundBatch is how many occurrences are passed on at a time.
	foundBatch = 1 << 12
)

// ErrAllowance means that a scan was given up, since it took too many steps.
var ErrAllowance = errors.New("the scan has used up its allowance")

// A summary is what a rule needs to know of a child.
type summary struct {
	state     int32  // the automaton's after reading the expansion from its start
	continues uint32 // its bits in the filter
}

// An occurrence of a pattern starts some bytes before a position of a symbol's rule. Only one of a
// single byte, in its terminal, has no bytes before.
type occurrence struct{ pattern, symbol, position, before uint32 }

// An exactScan runs an automaton over each rule once, which takes a step for each
// position unless long parts of a pattern occur often.
type exactScan struct {
	*automaton
	*filter
	ctx       context.Context
	rules     *layout.Decoded
	rhs       []uint32
	lasts     []uint64
	summaries []summary
	allowance atomic.Int64
	// found takes the occurrences in one part of the rules, in order. The parts are numbered
	// in order too, but different ones may come at once.
	found func(part int, batch []occurrence)
}

// scan finds the primary occurrences of patterns, none of which is empty.
func (s *Searcher) scan(ctx context.Context, patterns [][]byte, found func(part int, batch []occurrence)) error {
	total := 0
	for _, pattern := range patterns {
		total += len(pattern)
	}
	g, eager, lasts := s.rules.Eager()
	if s.Allowance -= stepsPerByte*int64(total) + int64(len(g.RHS)); s.Allowance < 0 {
		return ErrAllowance
	}
	if total >= math.MaxInt32-1 {
		return fmt.Errorf("patterns of %d bytes in all are over the limit of %d for one scan", total, math.MaxInt32-2)
	}
	e := &exactScan{automaton: newAutomaton(patterns), ctx: ctx, rules: s.rules, rhs: g.RHS, lasts: lasts, found: found}
	e.filter, e.summaries = newFilter(e.automaton), huge.Around[summary](int(eager))
	e.allowance.Store(s.Allowance)
	defer func() { s.Allowance = e.allowance.Load() }()
	shared := reader{exactScan: e, out: e.summaries}
	if err := s.rules.Meanwhile(func() error { return shared.readShared(g) }); err != nil {
		return err
	}
	return s.rules.EachDeferred(func(block int, symbol, from, to uint32) error {
		r := reader{exactScan: e, part: 1 + block, symbol: symbol, out: make([]summary, 1), first: symbol}
		// A part of a rule has the matches that start in it.
		if state := r.read(from, to); state != 0 {
			r.enter(state, to, symbol, r.rules.Offset(symbol, to))
		}
		return r.flush()
	})
}

// A reader is one goroutine's part in a scan.
type reader struct {
	*exactScan
	part   int
	batch  []occurrence
	buffer []byte
	steps  int64 // that have not been taken off the allowance
	err    error

	symbol uint32 // whose rule is being read
	// out takes the state after each rule, from that of symbol first on.
	out   []summary
	first uint32
}

// readShared sums up the symbols that rules may use.
func (r *reader) readShared(g *stages.NormalGrammar) error {
	for symbol := range r.summaries {
		r.summaries[symbol].continues = r.of(r.rules.Head(uint32(symbol)))
	}
	for _, b := range g.Alphabet {
		r.summaries[r.symbol].state = r.next(0, b)
		r.report(r.states[r.summaries[r.symbol].state].output, 0, 0)
		r.symbol++
	}
	r.read(0, g.RuleStart(uint32(len(r.summaries))))
	return r.flush()
}

// read runs the automaton over some positions, from state 0 at their start and after the
// end of each rule, and returns its last state.
func (r *reader) read(from, to uint32) (state int32) {
	for from < to {
		if from%(stretch*checkEvery) == 0 && r.check() != nil {
			return 0
		}
		simd.PrefetchAhead(r.summaries, r.rhs[:to], int(from))
		end, lasts := min(from-from%stretch+stretch, to), r.lasts[from/64]>>(from%64)
		var left int
		left, state = r.pass(r.rhs[from:end], lasts, state)
		if from = end - uint32(left); left == 0 {
			continue
		}
		if state = r.enter(state, from, r.rhs[from], 0); state < 0 {
			state = r.summaries[r.rhs[from]].state
		}
		if r.out[r.symbol-r.first].state = state; r.lasts[from/64]>>(from%64)&1 != 0 {
			r.symbol, state = r.symbol+1, 0
		}
		from++
	}
	return state
}

// pass is read for as long as the filter rules a match out. It has no branch for the end of a
// rule, which would be mispredicted. It returns how many children are left.
func (r *reader) pass(children []uint32, lasts uint64, state int32) (int, int32) {
	summaries, begun, out, next := r.summaries, r.begun, r.out, r.symbol-r.first
	for len(children) > 0 {
		child := summaries[children[0]]
		if begun[state]&child.continues != 0 {
			break
		}
		out[next].state = child.state
		last := uint32(lasts & 1)
		children, lasts, next, state = children[1:], lasts>>1, next+last, child.state&int32(last-1)
	}
	r.symbol = r.first + next
	return len(children), state
}

// enter goes on from a state at a position of the rule, with a symbol's text from an offset on.
// It reports the matches that start before that text and end in it. It returns the state
// after the text, or -1 as soon as the state's prefix lies within the text: from there on
// the automaton does what it did when it read the text alone.
func (r *reader) enter(state int32, position, symbol uint32, offset int64) int32 {
	length, head := r.rules.Head(symbol)
	var pending []byte // bytes that were fetched and not yet read
	for read := int64(0); read < length-offset; {
		b := byte(head >> (8 * read & 63))
		if read >= headBytes || offset > 0 {
			if len(pending) == 0 {
				// It takes twice as many again, so it fetches at most three times what is used.
				if pending = r.fetch(symbol, offset+read, min(max(2*read, headBytes), length-offset-read)); r.err != nil {
					return -1
				}
			}
			b, pending = pending[0], pending[1:]
		}
		state = r.next(state, b)
		read++
		r.steps += stepsPerRead
		if int64(r.states[state].depth) <= read {
			return -1
		}
		for output := r.states[state].output; output != 0 && int64(r.states[output].depth) > read; output = r.states[r.states[output].failure].output {
			r.report(output, position, uint32(int64(r.states[output].depth)-read))
		}
	}
	return state
}

func (r *reader) fetch(symbol uint32, offset, size int64) []byte {
	if r.buffer = slices.Grow(r.buffer[:0], int(size))[:size]; r.steps < checkEvery && r.err == nil || r.check() == nil {
		r.err = r.rules.Expand(r.buffer, symbol, offset)
	}
	return r.buffer
}

// report notes the patterns that equal a state.
func (r *reader) report(state int32, position, before uint32) {
	for _, pattern := range r.sorted[r.states[state].first:][:r.states[state].equal] {
		r.steps += stepsPerFind
		if r.batch = append(r.batch, occurrence{uint32(pattern), r.symbol, position, before}); len(r.batch) == foundBatch {
			_ = r.flush() // the error is kept
		}
	}
}

func (r *reader) flush() error {
	if len(r.batch) > 0 {
		r.found(r.part, r.batch)
		r.batch = r.batch[:0]
	}
	return r.check()
}

// check returns the first reason to stop.
func (r *reader) check() error {
	if r.allowance.Add(-r.steps) < 0 && r.err == nil {
		r.err = ErrAllowance
	}
	r.steps, r.err = 0, cmp.Or(r.err, r.ctx.Err())
	return r.err
}
