package rulescan

import (
	"bytes"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/stages"
)

// A Searcher answers exact searches of one segment as the Searcher of package
// exact does, but by a scan for each call. It is not safe for concurrent use.
type Searcher struct {
	// Allowance is the number of steps that scans may still take, and is unlimited
	// at first. A call that overdraws it may fail with [ErrAllowance], and has
	// then reported nothing.
	Allowance int64

	rules *layout.Decoded
	last  *Last
}

// Last keeps the result of a grammar's last scan, if that was small, since a search often counts
// some strings and then locates them. Searchers may share it.
type Last struct{ atomic.Pointer[result] }

type result struct {
	patterns   [][]byte
	found      []occurrence // in the order of the rules
	newClimber func() stages.Climber
}

// maxKept bounds the occurrences that a count holds, and those and the patterns' bytes in a
// Last. Tests lower it.
var maxKept = 1 << 14

// New returns a Searcher over a segment's rules.
func New(rules *layout.Decoded, last *Last) *Searcher { return &Searcher{math.MaxInt64, rules, last} }

// find returns the occurrences of some patterns. If spill is set and they are many, it passes
// some of them to that instead.
func (s *Searcher) find(ctx context.Context, patterns [][]byte, spill func([]occurrence)) (*result, error) {
	if last := s.last.Load(); last != nil && slices.EqualFunc(last.patterns, patterns, bytes.Equal) {
		return last, nil
	}
	var adding sync.Mutex
	parts, size := make([][]occurrence, 1+s.rules.Blocks()), 0
	err := s.scan(ctx, patterns, func(part int, batch []occurrence) {
		adding.Lock()
		defer adding.Unlock()
		if size += len(batch); size > maxKept && spill != nil {
			spill(batch)
		} else {
			parts[part] = append(parts[part], batch...)
		}
	})
	if err != nil {
		return nil, err
	}
	r := &result{found: slices.Concat(parts...)}
	var symbols []uint32
	for _, o := range r.found {
		symbols = append(symbols, o.symbol)
	}
	r.newClimber = s.rules.ClimbersFrom(symbols)
	for _, pattern := range patterns {
		if size += len(pattern); size > maxKept {
			return r, nil
		}
		r.patterns = append(r.patterns, bytes.Clone(pattern))
	}
	s.last.Store(r)
	return r, nil
}

// Count adds the number of occurrences of patterns[i] to counts[i].
func (s *Searcher) Count(ctx context.Context, patterns [][]byte, counts []int64) error {
	climber, err := s.rules.NewClimber()
	if err != nil {
		return err
	}
	sums, spilled := make([]int64, len(patterns)), false
	add := func(found []occurrence) {
		for _, o := range found {
			sums[o.pattern] += climber.Occurrences(o.symbol)
		}
		spilled = true
	}
	r, err := s.find(ctx, patterns, add)
	if err != nil {
		return err
	}
	if !spilled && len(r.found) > 0 {
		climber = r.newClimber()
	}
	add(r.found)
	for pattern, sum := range sums {
		counts[pattern] += sum
	}
	return nil
}

// Tally calls add with numbers that sum, for each pattern and document, to the
// occurrences there. Patterns come in order.
func (s *Searcher) Tally(ctx context.Context, patterns [][]byte, add func(pattern, document int, hits int64)) error {
	return s.each(ctx, patterns, false, func(pattern int, places []stages.Place, climber func() stages.Climber) (bool, error) {
		return true, climber().Tally(ctx, places, func(document int, hits int64) { add(pattern, document, hits) })
	})
}

// Locate passes every occurrence to yield, in batches that it may change but
// not keep, until it returns false. Patterns come in order, their hits in none.
func (s *Searcher) Locate(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []stages.Hit) bool) error {
	return s.each(ctx, patterns, true, func(pattern int, places []stages.Place, climber func() stages.Climber) (bool, error) {
		return Climb(ctx, climber(), pattern, places, yield)
	})
}

// Climb is Locate for the places of one pattern. It reports whether yield wants more.
func Climb(ctx context.Context, climber stages.Climber, pattern int, places []stages.Place, yield func(pattern int, hits []stages.Hit) bool) (bool, error) {
	more := true
	err := climber.Locate(ctx, places, func(hits []stages.Hit) bool {
		more = yield(pattern, hits)
		return more
	})
	return more, err
}

// Places visits the primary occurrences of the patterns that have any, in the
// order of the patterns, until visit wants no more. It needs no Climber.
func (s *Searcher) Places(ctx context.Context, _ stages.Climber, patterns [][]byte, visit func(pattern int, places []stages.Place) (bool, error)) error {
	return s.each(ctx, patterns, true, func(pattern int, places []stages.Place, _ func() stages.Climber) (bool, error) {
		return visit(pattern, places)
	})
}

// each is Places, with a climber that serves all the places. Unless placed is set, their offsets are 0.
func (s *Searcher) each(ctx context.Context, patterns [][]byte, placed bool, visit func(int, []stages.Place, func() stages.Climber) (bool, error)) error {
	r, err := s.find(ctx, patterns, nil)
	if err != nil {
		return err
	}
	climber, byPattern := sync.OnceValue(r.newClimber), make([][]stages.Place, len(patterns))
	for _, o := range r.found {
		place := stages.Place{Symbol: o.symbol}
		if placed && o.before > 0 {
			place.Offset = s.rules.Offset(o.symbol, o.position) - int64(o.before)
		}
		byPattern[o.pattern] = append(byPattern[o.pattern], place)
	}
	for pattern, places := range byPattern {
		if len(places) == 0 {
			continue
		}
		if more, err := visit(pattern, places, climber); !more || err != nil {
			return err
		}
	}
	return nil
}
