package rulescan

import (
	"context"
	"math"

	"github.com/gidx-pipe/gidx/stages"
)

// A Searcher answers exact searches of one segment as the Searcher of package
// exact does, but by a scan for each call. It is not safe for concurrent use.
type Searcher struct {
	// Allowance is the number of steps that scans may still take, and is unlimited
	// at first. A call that overdraws it may fail with [ErrAllowance], and has
	// then reported nothing.
	Allowance int64

	rules   stages.Rules
	climber stages.Climber
}

// New returns a Searcher over a segment's rules.
func New(rules stages.Rules) (*Searcher, error) {
	climber, err := rules.NewClimber()
	return &Searcher{math.MaxInt64, rules, climber}, err
}

// Count adds the number of occurrences of patterns[i] to counts[i].
func (s *Searcher) Count(ctx context.Context, patterns [][]byte, counts []int64) error {
	found := make([]int64, len(patterns))
	err := s.scan(ctx, patterns, func(pattern int, place stages.Place) {
		found[pattern] += s.climber.Occurrences(place.Symbol)
	})
	if err != nil {
		return err
	}
	for pattern, count := range found {
		counts[pattern] += count
	}
	return nil
}

// Tally calls add with numbers that sum, for each pattern and document, to the
// occurrences there. Patterns come in order.
func (s *Searcher) Tally(ctx context.Context, patterns [][]byte, add func(pattern, document int, hits int64)) error {
	return s.Places(ctx, nil, patterns, func(pattern int, places []stages.Place) (bool, error) {
		return true, s.climber.Tally(ctx, places, func(document int, hits int64) { add(pattern, document, hits) })
	})
}

// Locate passes every occurrence to yield, in batches that it may change but
// not keep, until it returns false. Patterns come in order, their hits in none.
func (s *Searcher) Locate(ctx context.Context, patterns [][]byte, yield func(pattern int, hits []stages.Hit) bool) error {
	return s.Places(ctx, nil, patterns, func(pattern int, places []stages.Place) (bool, error) {
		return s.Climb(ctx, pattern, places, yield)
	})
}

// Climb is Locate for the places of one pattern. It reports whether yield wants more.
func (s *Searcher) Climb(ctx context.Context, pattern int, places []stages.Place, yield func(pattern int, hits []stages.Hit) bool) (bool, error) {
	more := true
	err := s.climber.Locate(ctx, places, func(hits []stages.Hit) bool {
		more = yield(pattern, hits)
		return more
	})
	return more, err
}

// Places visits the primary occurrences of the patterns that have any, in the
// order of the patterns, until visit wants no more. It needs no Climber.
func (s *Searcher) Places(ctx context.Context, _ stages.Climber, patterns [][]byte, visit func(pattern int, places []stages.Place) (bool, error)) error {
	found := make([][]stages.Place, len(patterns))
	err := s.scan(ctx, patterns, func(pattern int, place stages.Place) {
		found[pattern] = append(found[pattern], place)
	})
	if err != nil {
		return err
	}
	for pattern, places := range found {
		if len(places) == 0 {
			continue
		}
		if more, err := visit(pattern, places); !more || err != nil {
			return err
		}
	}
	return nil
}
