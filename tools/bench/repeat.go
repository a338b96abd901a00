package main

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// A schedule says how often a side runs: at least least times, and then until
// its runs have used the budget or number most. Once its runs have taken
// longRuns, least no longer holds: noise weighs little on so long a time.
type schedule struct {
	least, most int
	budget      time.Duration
}

const longRuns = 5 * time.Second

func (s schedule) String() string {
	return fmt.Sprintf("at least %d unless they have taken %v, then more until they have taken %v or number %d",
		s.least, max(longRuns, s.budget), s.budget, max(s.least, s.most))
}

// A side is one contender's part in a measurement. Its run records a figure.
type side struct {
	who string
	run func() error
}

// interleave runs the sides in turn, so that a slow spell of the machine falls
// on all of them.
func (s schedule) interleave(ctx context.Context, sides []side) error {
	spent := make([]time.Duration, len(sides))
	for round := range max(s.least, s.most) {
		for i, side := range sides {
			if spent[i] >= s.budget && (round >= s.least || spent[i] >= longRuns) {
				continue
			}
			start := time.Now()
			err := side.run()
			if ctx.Err() != nil {
				return ctx.Err()
			} else if err != nil {
				return fmt.Errorf("%s: %w", side.who, err)
			}
			spent[i] += time.Since(start)
		}
	}
	return nil
}

// median takes one or more values.
func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
