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
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// headBytes is how many of each symbol's first bytes a scan keeps at hand.
	headBytes = 8
	// checkEvery is the number of rules between looks at the context.
	checkEvery = 1 << 10
	// A step is a position of the rules, or a byte that the automaton reads.
	// Making the automaton costs about stepsPerByte for each byte of the patterns.
	stepsPerByte = 24
)

// ErrAllowance means that a scan was given up, since it took too many steps.
var ErrAllowance = errors.New("the scan has used up its allowance")

// A summary is what a rule needs to know of a child.
type summary struct {
	head   uint64 // the first bytes of the expansion, from the low end up
	state  int32  // the automaton's after reading the expansion from its start
	length uint32 // of the expansion, or math.MaxUint32 if that is less
}

// An exactScan runs an automaton over each rule once.
type exactScan struct {
	*automaton
	rules     stages.Rules
	found     func(pattern int, place stages.Place)
	summaries []summary
	buffer    []byte
	allowance int64

	// The rule that is being read. Its first measured children have offset bytes.
	symbol   uint32
	rule     []uint32
	measured int
	offset   int64
}

// scan calls found for each primary occurrence of the patterns, none of which
// is empty. They share one pass, which takes a few steps for each position of
// the rules unless long parts of a pattern occur often.
func (s *Searcher) scan(ctx context.Context, patterns [][]byte, found func(pattern int, place stages.Place)) error {
	total := 0
	for _, pattern := range patterns {
		total += len(pattern)
	}
	s.Allowance -= stepsPerByte * int64(total)
	if s.Allowance < 0 {
		return ErrAllowance
	}
	if total >= math.MaxInt32-1 {
		return fmt.Errorf("patterns of %d bytes in all are over the limit of %d for one scan", total, math.MaxInt32-2)
	}
	rules := s.rules
	order, err := rules.ChildrenFirst(ctx)
	if err != nil {
		return err
	}
	e := exactScan{automaton: newAutomaton(patterns), rules: rules, found: found, summaries: huge.Around[summary](rules.Symbols())}
	e.allowance = s.Allowance
	defer func() { s.Allowance = e.allowance }()
	for i, symbol := range order {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		e.symbol, e.rule, e.measured, e.offset = symbol, rules.Rule(e.rule[:0], symbol), 0, 0
		e.allowance -= int64(len(e.rule))
		if e.allowance < 0 {
			return ErrAllowance
		}
		if len(e.rule) == 0 {
			err = e.readTerminal()
		} else {
			err = e.readRule(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *exactScan) readTerminal() error {
	b := make([]byte, 1)
	if err := s.rules.Expand(b, s.symbol, 0); err != nil {
		return err
	}
	state := s.next(0, b[0])
	s.summaries[s.symbol] = summary{uint64(b[0]), state, 1}
	if output := s.states[state].output; output != 0 {
		s.reportState(output, 0)
	}
	return nil
}

func (s *exactScan) readRule(ctx context.Context) error {
	var head, length uint64
	var state int32
	for i, symbol := range s.rule {
		child := s.summaries[symbol]
		if length < headBytes {
			head |= child.head << (8 * length)
		}
		length += uint64(child.length)
		if state == 0 {
			// No pattern has begun, so the child is read as it was on its own.
			state = child.state
			continue
		}
		var err error
		if state, err = s.enter(ctx, state, i, child); err != nil {
			return err
		}
	}
	s.summaries[s.symbol] = summary{head, state, uint32(min(length, math.MaxUint32))}
	return nil
}

// enter reads child i of the rule from a state, reports the matches that start
// before the child and end in it, and returns the state after the child.
func (s *exactScan) enter(ctx context.Context, state int32, i int, child summary) (int32, error) {
	var pending []byte // bytes beyond the head that were fetched and not yet read
	for read := uint32(0); read < child.length; {
		b := byte(child.head >> (8 * read & 63))
		if read >= headBytes {
			if len(pending) == 0 {
				var err error
				if pending, err = s.fetch(ctx, s.rule[i], read, child.length); err != nil {
					return 0, err
				}
			}
			b, pending = pending[0], pending[1:]
		}
		state = s.next(state, b)
		read++
		s.allowance--
		if uint32(s.states[state].depth) <= read {
			// The state's prefix lies within the child. From here on the automaton
			// does what it did when it read the child alone.
			return child.state, nil
		}
		if s.states[state].output != 0 {
			s.reportCrossing(state, i, read)
		}
	}
	return state, nil
}

// fetch returns more bytes of a symbol, of which some were read. It takes twice
// as many again, so that it fetches at most three times what is used.
func (s *exactScan) fetch(ctx context.Context, symbol, read, length uint32) ([]byte, error) {
	if s.allowance < 0 {
		return nil, ErrAllowance
	}
	size := int(min(2*read, length-read))
	if size > len(s.buffer) {
		s.buffer = make([]byte, 2*size)
	}
	if size >= checkEvery && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return s.buffer[:size], s.rules.Expand(s.buffer[:size], symbol, int64(read))
}

// reportCrossing reports the patterns that end after some bytes of child i, and
// are longer than that.
func (s *exactScan) reportCrossing(state int32, i int, read uint32) {
	for output := s.states[state].output; uint32(s.states[output].depth) > read; output = s.states[s.states[output].failure].output {
		for ; s.measured < i; s.measured++ {
			s.offset += s.rules.Length(s.rule[s.measured])
		}
		s.reportState(output, s.offset+int64(read)-int64(s.states[output].depth))
	}
}

// reportState reports the patterns that equal a state, at an offset of the rule.
func (s *exactScan) reportState(state int32, offset int64) {
	for _, pattern := range s.sorted[s.states[state].first:][:s.states[state].equal] {
		s.found(int(pattern), stages.Place{Symbol: s.symbol, Offset: offset})
	}
}
