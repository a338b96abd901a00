package rulescan

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/stages"
)

// runBytes is about the most text that a Finder is given at once. Tests lower it.
var runBytes = 16 << 10

// Boundaries scans a grammar for the matches of any [match.Matcher].
//
// With contexts of at most r bytes, one that crosses a boundary between two
// children of a rule reaches at most r-1 bytes to each side. So the scan writes
// out each rule with the middle of every long child left out, and lets the
// matcher search the runs of text that remain.
type Boundaries struct {
	rules    stages.Rules
	matcher  match.Matcher
	shortest int64 // context
	reach    int64 // r-1
	ends     *ends
}

// NewBoundaries prepares a scan, whose parts may then run at the same time.
func NewBoundaries(ctx context.Context, rules stages.Rules, matcher match.Matcher) (*Boundaries, error) {
	shortest, longest := matcher.Context()
	ends, err := newEnds(ctx, rules, int64(longest-1))
	return &Boundaries{rules, matcher, int64(shortest), int64(longest - 1), ends}, err
}

// Scan reports the matches for which one of the symbols in [from, to) is the
// lowest that holds their context.
func (b *Boundaries) Scan(ctx context.Context, from, to int, report match.Report) error {
	r := run{Boundaries: b, find: b.matcher.NewFinder(), report: report}
	var rule []uint32
	for symbol := uint32(from); symbol < uint32(to); symbol++ {
		if b.ends.length(symbol) < b.shortest {
			continue
		}
		rule = b.rules.Rule(rule[:0], symbol)
		r.symbol, r.text, r.boundaries = symbol, r.text[:0], r.boundaries[:0]
		var err error
		if len(rule) == 0 {
			err = r.scanTerminal()
		} else if b.reach > 0 {
			err = r.scanRule(ctx, rule)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A run is a stretch of one symbol's expansion that has been written out.
type run struct {
	*Boundaries
	find   match.Finder
	report match.Report

	symbol     uint32
	offset     int64 // of text in the expansion
	text       []byte
	boundaries []int // the offsets in text at which a child starts
	matches    []match.Match
}

// scanTerminal finds the matches whose context is one byte, and crosses nothing.
func (r *run) scanTerminal() (err error) {
	if r.text, err = r.ends.appendHead(r.text, r.symbol, 1); err != nil {
		return err
	}
	for _, m := range r.find(nil, r.text) {
		if m.From == 0 && m.To == 1 && err == nil {
			err = r.report(m, r.text, r.symbol, 0)
		}
	}
	return err
}

func (r *run) scanRule(ctx context.Context, rule []uint32) (err error) {
	var end int64 // of the child in the expansion
	for i, child := range rule {
		length := r.ends.length(child)
		end += length
		// Of the first child only the tail matters, and of the last only the head.
		// A child that is long enough for the two not to meet ends one run and
		// starts another.
		edge, last := min(length, r.reach), i == len(rule)-1
		split := i == 0 || last || length > 2*r.reach
		if i > 0 {
			r.boundaries = append(r.boundaries, len(r.text))
			wanted := length
			if split {
				wanted = edge
			}
			if r.text, err = r.ends.appendHead(r.text, child, wanted); err != nil {
				return err
			}
			if split {
				err = r.search(ctx, len(r.text))
			} else if len(r.text) > runBytes+4*int(r.reach) {
				err = r.search(ctx, len(r.text)-int(r.reach))
			}
		}
		if split && !last && err == nil {
			r.offset = end - edge
			r.text, err = r.ends.appendTail(r.text, child, edge)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// search reports the matches whose context starts in the first done bytes of the
// run and crosses a boundary, and then drops those bytes.
func (r *run) search(ctx context.Context, done int) error {
	r.matches = r.find(r.matches[:0], r.text)
	for _, m := range r.matches {
		next, _ := slices.BinarySearch(r.boundaries, m.From+1)
		if m.From < 0 || m.From >= done || m.To > len(r.text) || next == len(r.boundaries) || r.boundaries[next] >= m.To {
			continue
		}
		if err := r.report(m, r.text[m.Start:m.End], r.symbol, r.offset+int64(m.Start)); err != nil {
			return err
		}
	}
	kept := r.boundaries[:0]
	for _, boundary := range r.boundaries {
		if boundary > done {
			kept = append(kept, boundary-done)
		}
	}
	r.offset, r.text, r.boundaries = r.offset+int64(done), append(r.text[:0], r.text[done:]...), kept
	return ctx.Err()
}
