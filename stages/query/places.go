package query

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// placeBytes is the size of a [stages.Place].
const placeBytes = 16

// A placeFinder is the finder for variants whose places in the rules are known. It
// climbs from those to the documents.
type placeFinder struct {
	search *segmentSearch
	places []stages.Place
	// starts says where the places of each variant start, and then where the last end.
	starts []int
}

// add appends places of a variant. Variants come in order, and the number after the last
// completes the list.
func (f *placeFinder) add(variant int, places ...stages.Place) {
	for len(f.starts) <= variant {
		f.starts = append(f.starts, len(f.places))
	}
	f.places = append(f.places, places...)
}

// each calls visit with the places of the variants in [from, to) that have any, until it
// returns false. With join, the variants of one pattern and kinds come together.
func (f *placeFinder) each(ctx context.Context, from, to int, join bool, visit func(variant int, places []stages.Place, by stages.Climber) (bool, error)) error {
	s, about := f.search, f.search.found.about
	for first, next := from, from; first < to; first = next {
		for next++; join && next < to && about[next].pattern == about[first].pattern && about[next].kinds == about[first].kinds; {
			next++
		}
		if f.starts[first] == f.starts[next] {
			continue
		}
		if s.climber == nil {
			rules, err := s.rules(ctx)
			if err != nil {
				return err
			}
			if s.climber, err = rules.NewClimber(); err != nil {
				return err
			}
		}
		if more, err := visit(first-from, f.places[f.starts[first]:f.starts[next]], s.climber); !more || err != nil {
			return err
		}
	}
	return nil
}

func (f *placeFinder) count(ctx context.Context, from, to int, counts []int64) error {
	return f.each(ctx, from, to, false, func(variant int, places []stages.Place, by stages.Climber) (bool, error) {
		for _, place := range places {
			if counts[variant] += by.Occurrences(place.Symbol); counts[variant] < 0 {
				return false, wire.Corruptf("the layout gives %d occurrences", counts[variant])
			}
		}
		return true, nil
	})
}

func (f *placeFinder) tally(ctx context.Context, from, to int, add func(variant, piece int, hits int64)) error {
	return f.each(ctx, from, to, true, func(variant int, places []stages.Place, by stages.Climber) (bool, error) {
		return true, by.Tally(ctx, places, func(piece int, hits int64) { add(variant, piece, hits) })
	})
}

func (f *placeFinder) locate(ctx context.Context, from, to int, yield func(variant int, hits []Hit) bool) error {
	return f.each(ctx, from, to, false, func(variant int, places []stages.Place, by stages.Climber) (more bool, err error) {
		more = true
		err = by.Locate(ctx, places, func(hits []Hit) bool {
			more = yield(variant, hits)
			return more
		})
		return more, err
	})
}
