package main

// This file is the algorithm of Nevill-Manning and Witten, "Identifying
// hierarchical structure in sequences: a linear-time algorithm" (1997). It
// appends one byte at a time to the start rule, and restores two invariants: no
// digram (pair of adjacent symbols) occurs twice without overlap, and every rule
// is used twice. Each repair shrinks the grammar or follows one that did, so the
// time is linear. Digrams to look at wait on a stack, in place of recursion.

import (
	"context"

	"github.com/gidx-pipe/gidx/stages/builder"
)

// sequitur is the builder contrib/sequitur.
type sequitur struct{}

// Build implements [builder.Builder].
func (sequitur) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	s := &sequiturState{digrams: map[uint64]uint32{}}
	s.newRule()
	err := streamText(ctx, docs, func(piece []byte) error {
		for _, b := range piece {
			s.push(b)
		}
		if len(s.nodes) > maxSize {
			return errTooLarge
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s.grammar(), nil
}

// A rule is a ring of nodes around a guard, and is known by its guard's number.
// A digram is known by its first node.
type node struct {
	previous, next uint32
	// symbol is a byte, or builder.Terminals plus a rule. In a guard it is the
	// flag plus the rule's number of uses.
	symbol uint32
}

const (
	guardFlag = 1 << 31
	// freed marks a node that is not in use. It has the flag, so it is in no digram.
	freed = 1<<32 - 1
	start = 0
)

type sequiturState struct {
	nodes   []node
	free    []uint32
	digrams map[uint64]uint32
	unseen  []uint32 // digrams that may not be in digrams yet
}

func (s *sequiturState) push(b byte) {
	last := s.nodes[start].previous
	s.insert(last, uint32(b))
	for s.unseen = append(s.unseen, last); len(s.unseen) > 0; {
		top := len(s.unseen) - 1
		at := s.unseen[top]
		s.unseen = s.unseen[:top]
		s.check(at)
	}
}

func (s *sequiturState) isGuard(at uint32) bool { return s.nodes[at].symbol&guardFlag != 0 }

func (s *sequiturState) key(at uint32) (key uint64, ok bool) {
	first, second := s.nodes[at].symbol, s.nodes[s.nodes[at].next].symbol
	return uint64(first)<<32 | uint64(second), (first|second)&guardFlag == 0
}

// wholeRule reports whether a digram is all of a rule other than the start rule.
func (s *sequiturState) wholeRule(at uint32) bool {
	guard := s.nodes[at].previous
	return guard != start && s.isGuard(guard) && s.nodes[s.nodes[at].next].next == guard
}

// check enters a digram, or replaces it and its twin by a rule.
func (s *sequiturState) check(at uint32) {
	key, ok := s.key(at)
	if !ok {
		return
	}
	twin, seen := s.digrams[key]
	if !seen {
		s.digrams[key] = at
		return
	}
	if twin == at || s.nodes[twin].next == at || s.nodes[at].next == twin {
		return
	}
	if s.wholeRule(at) {
		at, twin = twin, at
	}
	rule := s.nodes[twin].previous
	if !s.wholeRule(twin) {
		rule = s.newRule()
		s.insert(s.insert(rule, uint32(key>>32)), uint32(key))
		s.substitute(twin, rule)
	}
	s.substitute(at, rule)
	first, second := s.nodes[rule].next, s.nodes[rule].previous
	s.digrams[key] = first
	s.inlineIfOnlyUse(first)
	s.inlineIfOnlyUse(second)
}

// substitute replaces a digram by a use of rule.
func (s *sequiturState) substitute(at, rule uint32) {
	before, second := s.nodes[at].previous, s.nodes[at].next
	s.forget(before)
	s.forget(at)
	s.forget(second)
	s.link(before, s.nodes[second].next)
	s.release(at)
	s.release(second)
	s.unseen = append(s.unseen, s.insert(before, builder.Terminals+rule), before)
}

// inlineIfOnlyUse puts the body of a rule in the place of its last use.
func (s *sequiturState) inlineIfOnlyUse(at uint32) {
	symbol := s.nodes[at].symbol
	if symbol < builder.Terminals || s.nodes[symbol-builder.Terminals].symbol != guardFlag+1 {
		return
	}
	rule, use := symbol-builder.Terminals, s.nodes[at]
	body := s.nodes[rule]
	s.forget(use.previous)
	s.forget(at)
	s.link(use.previous, body.next)
	s.link(body.previous, use.next)
	s.release(at)
	s.release(rule)
	s.unseen = append(s.unseen, body.previous, use.previous)
}

// forget removes a digram that is about to be broken. In a run of three, the
// digram that overlapped it was never entered, and takes its place.
func (s *sequiturState) forget(at uint32) {
	key, ok := s.key(at)
	if entered, seen := s.digrams[key]; !ok || !seen || entered != at {
		return
	}
	delete(s.digrams, key)
	if uint32(key>>32) == uint32(key) {
		s.unseen = append(s.unseen, s.nodes[at].previous, s.nodes[at].next)
	}
}

func (s *sequiturState) link(left, right uint32) {
	s.nodes[left].next, s.nodes[right].previous = right, left
}

func (s *sequiturState) allocate(symbol uint32) (at uint32) {
	if top := len(s.free) - 1; top >= 0 {
		at, s.free = s.free[top], s.free[:top]
	} else {
		at, s.nodes = uint32(len(s.nodes)), append(s.nodes, node{})
	}
	s.nodes[at] = node{at, at, symbol}
	return at
}

func (s *sequiturState) newRule() uint32 { return s.allocate(guardFlag) }

// insert adds a node after another, and returns it.
func (s *sequiturState) insert(after, symbol uint32) uint32 {
	at := s.allocate(symbol)
	s.link(at, s.nodes[after].next)
	s.link(after, at)
	if symbol >= builder.Terminals {
		s.nodes[symbol-builder.Terminals].symbol++
	}
	return at
}

func (s *sequiturState) release(at uint32) {
	if symbol := s.nodes[at].symbol; symbol >= builder.Terminals && !s.isGuard(at) {
		s.nodes[symbol-builder.Terminals].symbol--
	}
	s.nodes[at].symbol, s.free = freed, append(s.free, at)
}

// grammar numbers the rules in the order of their guards.
func (s *sequiturState) grammar() *builder.Grammar {
	var rules []uint32
	symbolOf := make([]uint32, len(s.nodes))
	for at, n := range s.nodes {
		if at != start && n.symbol&guardFlag != 0 && n.symbol != freed {
			symbolOf[at], rules = uint32(builder.Terminals+len(rules)), append(rules, uint32(at))
		}
	}
	body := func(dst []uint32, rule uint32) []uint32 {
		for at := s.nodes[rule].next; at != rule; at = s.nodes[at].next {
			symbol := s.nodes[at].symbol
			if symbol >= builder.Terminals {
				symbol = symbolOf[symbol-builder.Terminals]
			}
			dst = append(dst, symbol)
		}
		return dst
	}
	g := &builder.Grammar{Start: body(nil, start)}
	for _, rule := range rules {
		g.RHS = body(g.RHS, rule)
		g.Ends = append(g.Ends, uint32(len(g.RHS)))
	}
	return g
}
