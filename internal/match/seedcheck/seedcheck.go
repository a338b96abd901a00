// Package seedcheck finds matches in a grammar from the exact occurrences of
// their seeds.
//
// It starts at a seed's primary occurrence, and checks the pattern against the
// text around it in that rule. If the rule is too short to decide, it goes on in
// each rule that uses this one, and so upward. It stops as soon as the pattern
// is accepted or rejected. Each distinct context is therefore checked once,
// however many documents share it.
package seedcheck

import (
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// leastGrowth is the fewest bytes by which a window grows on each side.
	leastGrowth = 16
	// stepCost is the rough nanoseconds of a look at one rule, beside the Checker's.
	stepCost = 400
	// workBatch is the cost that adds up between calls of Searcher.Work.
	workBatch = 256 * stepCost
)

// A Searcher checks the seeds of one matcher in one grammar. It is not safe for
// concurrent use.
type Searcher struct {
	Rules   stages.Rules
	Climber stages.Climber
	Checker match.Checker
	// Report may be given one match several times, from different seeds.
	Report match.Report
	// Work is told what the search has cost since the last call, in rough
	// nanoseconds. An error from it ends the search.
	Work func(cost int) error

	steps   int
	told    int    // the cost that Work knows of
	buffer  []byte // the text around the seed, which starts at Before
	stack   []visit
	parents []stages.Place
}

// A visit is a seed's place in a symbol that is still to be checked.
type visit struct {
	stages.Place
	from, to int // the part of the buffer that a descendant of the symbol has filled
}

// Extend reports the matches that go through the given occurrences of a seed,
// and whose context lies within a document's root.
func (s *Searcher) Extend(seed *match.Seed, places []stages.Place) error {
	size := seed.Before + seed.After
	s.buffer = slices.Grow(s.buffer[:0], size)[:size]
	for _, place := range places {
		// The search goes depth first. A visit writes only outside the part of the
		// buffer that it was given, so those that wait on the stack find theirs intact.
		s.stack = append(s.stack[:0], visit{place, seed.Before, seed.Before})
		for len(s.stack) > 0 {
			v := s.stack[len(s.stack)-1]
			s.stack = s.stack[:len(s.stack)-1]
			if err := s.visit(seed, v); err != nil {
				return err
			}
		}
	}
	return nil
}

// visit checks a seed within one symbol, and queues its parents if that does not decide.
func (s *Searcher) visit(seed *match.Seed, v visit) error {
	s.steps++
	if untold := s.steps*stepCost + s.Checker.Cost() - s.told; untold >= workBatch {
		s.told += untold
		if err := s.Work(untold); err != nil {
			return err
		}
	}
	length := s.Rules.Length(v.Symbol)
	if v.Offset < 0 || v.Offset > length-int64(len(seed.Text)) {
		return wire.Corruptf("the layout gives an occurrence at offset %d of a symbol of %d bytes", v.Offset, length)
	}
	// The symbol covers this much of the buffer.
	first := seed.Before - int(min(v.Offset, int64(seed.Before)))
	last := seed.Before + int(min(length-v.Offset, int64(seed.After)))
	for v.from > first || v.to < last {
		// The window grows by doubling, as most seeds are rejected after a few bytes.
		growth := max(leastGrowth, v.to-v.from, len(seed.Text))
		from, to := max(first, v.from-growth), min(last, max(v.to, seed.Before+len(seed.Text))+growth)
		if err := s.fill(seed, v, from, to); err != nil {
			return err
		}
		v.from, v.to = from, to
		window := match.Window{Text: s.buffer[from:to], At: seed.Before - from, Open: true}
		switch m, verdict := s.Checker.Check(seed.Anchor, window); verdict {
		case match.Rejected:
			return nil
		case match.Accepted:
			return s.Report(m, window.Text[m.Start:m.End], v.Symbol, v.Offset+int64(m.Start-window.At))
		}
	}
	s.parents = s.Climber.Parents(s.parents[:0], v.Symbol)
	for _, parent := range s.parents {
		if s.Rules.Length(parent.Symbol) <= length {
			return wire.Corruptf("the layout has symbol %d in one that is no longer", v.Symbol)
		}
		parent.Offset += v.Offset
		s.stack = append(s.stack, visit{parent, v.from, v.to})
	}
	return nil
}

// fill reads the symbol's bytes into buffer[from:to], around those that v has.
func (s *Searcher) fill(seed *match.Seed, v visit, from, to int) error {
	read := func(from, to int) error {
		if from == to {
			return nil
		}
		return s.Rules.Expand(s.buffer[from:to], v.Symbol, v.Offset+int64(from-seed.Before))
	}
	if from < v.from && to > v.to && v.to-v.from <= 2*leastGrowth {
		return read(from, to) // reading a few bytes again costs less than a second descent
	}
	if err := read(from, v.from); err != nil {
		return err
	}
	return read(v.to, to)
}
