// Package rules validates a builder's grammar, and finds what every pass over
// it needs: a bottom-up order of its rules and the length of each expansion.
// It is one depth-first search, in O(N) time, with a stack on the heap.
package rules

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/gidx-pipe/gidx/stages"
)

const (
	// MaxLength is the longest text that a grammar may generate.
	MaxLength int64 = 1 << 62
	// MaxSize bounds a grammar's rules and right-hand sides added together, so
	// that both can be numbered in 32 bits with room for markers.
	MaxSize int64 = math.MaxUint32 - 1024
	// PollMask sets how often a loop over a grammar looks at its context: when
	// its counter has none of these bits.
	PollMask = 1<<16 - 1
)

var (
	// ErrTooLong says that a text is longer than MaxLength.
	ErrTooLong = errors.New("the grammar expands to more than 2^62 bytes, the limit for a text")
	// ErrTooLarge says that a grammar is larger than MaxSize.
	ErrTooLarge = fmt.Errorf("the grammar has more than %d rules and symbols, the limit for a segment; "+
		"set a lower memory budget so that the input is split", MaxSize)
)

// A Survey describes a valid grammar.
type Survey struct {
	// BottomUp lists the rules that the start rule reaches, by their symbols,
	// each after those that it mentions.
	BottomUp []uint32
	// Lengths gives the length of each terminal and each symbol in BottomUp.
	Lengths []int64
	// Total is the length of the text.
	Total int64
}

// While a search is on, Lengths holds these for rules that it has not finished.
const (
	unseen = -1
	open   = -2
)

// Measure surveys g, whose arrays may hold anything, or says why it is invalid.
func Measure(ctx context.Context, g *stages.Grammar) (*Survey, error) {
	if err := wellFormed(g); err != nil {
		return nil, err
	}
	s := &Survey{BottomUp: make([]uint32, 0, len(g.Ends)), Lengths: make([]int64, stages.Terminals+len(g.Ends))}
	for symbol := range s.Lengths {
		s.Lengths[symbol] = unseen
		if symbol < stages.Terminals {
			s.Lengths[symbol] = 1
		}
	}
	search := search{Survey: s, g: g}
	for _, symbol := range g.Start {
		if err := search.visit(ctx, symbol); err != nil {
			return nil, err
		}
		s.Total = add(s.Total, s.Lengths[symbol])
	}
	// An unused rule may be of any length, but may not be on a cycle.
	used := len(s.BottomUp)
	for symbol := range s.Lengths {
		if err := search.visit(ctx, uint32(symbol)); err != nil {
			return nil, err
		}
	}
	s.BottomUp = s.BottomUp[:used]
	if s.Total > MaxLength {
		return nil, ErrTooLong
	}
	return s, nil
}

// Divides fails unless documents of the given lengths make up the text.
func (s *Survey) Divides(lengths []int64) error {
	var total int64
	for d, length := range lengths {
		if length < 0 {
			return fmt.Errorf("document %d has the negative length %d", d, length)
		}
		if total = add(total, length); total > MaxLength {
			return errors.New("the documents add up to more than 2^62 bytes, the limit for a text")
		}
	}
	if total != s.Total {
		return fmt.Errorf("the grammar expands to %d bytes, but the documents have %d", s.Total, total)
	}
	return nil
}

// add sums two lengths, and stops just past MaxLength.
func add(a, b int64) int64 {
	return int64(min(uint64(a)+uint64(b), uint64(MaxLength)+1))
}

// CheckEnds fails unless ends cuts an array of the given size into rules, of
// which the first defines the symbol first.
func CheckEnds(ends []uint32, size, first int) error {
	var start uint32
	for i, end := range ends {
		if end < start {
			return fmt.Errorf("the rule of symbol %d ends at %d, before its start at %d", first+i, end, start)
		}
		start = end
	}
	if int(start) != size {
		return fmt.Errorf("the rules end at %d, but the right-hand sides hold %d symbols", start, size)
	}
	return nil
}

func wellFormed(g *stages.Grammar) error {
	if g == nil {
		return errors.New("there is no grammar")
	}
	if int64(len(g.RHS))+int64(len(g.Ends))+int64(len(g.Start)) > MaxSize {
		return ErrTooLarge
	}
	if err := CheckEnds(g.Ends, len(g.RHS), stages.Terminals); err != nil {
		return err
	}
	last := uint32(stages.Terminals + len(g.Ends) - 1)
	for _, symbol := range g.Start {
		if symbol > last {
			return fmt.Errorf("the start rule mentions the undefined symbol %d; the last one defined is %d", symbol, last)
		}
	}
	for symbol := uint32(stages.Terminals); symbol <= last; symbol++ {
		for _, child := range g.Rule(symbol) {
			if child > last {
				return fmt.Errorf("the rule of symbol %d mentions the undefined symbol %d; the last one defined is %d",
					symbol, child, last)
			}
		}
	}
	return nil
}

type search struct {
	*Survey
	g     *stages.Grammar
	stack []frame
	steps int
}

// A frame is an open rule, of which done symbols add up to length.
type frame struct {
	symbol, done uint32
	length       int64
}

// visit finishes symbol and all that it reaches.
func (s *search) visit(ctx context.Context, symbol uint32) error {
	if s.Lengths[symbol] != unseen {
		return nil
	}
	s.push(symbol)
	for ; len(s.stack) > 0; s.steps++ {
		if s.steps&PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		top := &s.stack[len(s.stack)-1]
		rule := s.g.Rule(top.symbol)
		for ; int(top.done) < len(rule) && s.Lengths[rule[top.done]] >= 0; top.done++ {
			top.length = add(top.length, s.Lengths[rule[top.done]])
		}
		switch {
		case int(top.done) == len(rule):
			s.Lengths[top.symbol] = top.length
			s.BottomUp = append(s.BottomUp, top.symbol)
			s.stack = s.stack[:len(s.stack)-1]
		case s.Lengths[rule[top.done]] == open:
			return fmt.Errorf("the grammar has a cycle: symbol %d reaches itself through the rule of symbol %d",
				rule[top.done], top.symbol)
		default:
			s.push(rule[top.done])
		}
	}
	return nil
}

func (s *search) push(symbol uint32) {
	s.Lengths[symbol] = open
	s.stack = append(s.stack, frame{symbol: symbol})
}
