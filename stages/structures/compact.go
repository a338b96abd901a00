package structures

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/index/layout/compact"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Compact is the layout `compact`: the succinct index of Claude and Navarro's
// "Improved Grammar-Based Compressed Indexes". It is smaller and slower than
// [Fast]. The zero value, like a number left at 0, means the default, which
// gives every structure of the paper.
type Compact struct {
	// NoTries leaves out the tries of leftmost and rightmost paths, so that the
	// time of a search grows with the grammar's height.
	NoTries bool `option:"tries,not" doc:"store the two tries that make search time independent of the grammar's height"`
	// Epsilon is the share by which each permutation grows, so that it can be
	// inverted in 1/Epsilon steps.
	Epsilon float64 `option:"epsilon" doc:"extra space of each permutation, which is inverted in 1/epsilon steps; 0.001 to 1"`
	// Sample is the distance between the rows, and the columns, that the
	// Patricia trees hold.
	Sample int `option:"sample" doc:"put one in this many rows and columns in the Patricia trees; 1 to 2^30"`
	// PhraseSample is the distance between the leaves of the grammar tree whose
	// positions are stored. The others are summed from the lengths of symbols.
	PhraseSample int `option:"phrase_sample" doc:"store one in this many phrase positions, and sum the others; 1 to 1024"`
}

// Validate says which option is out of range.
func (c Compact) Validate() error {
	switch {
	case c.Epsilon != 0 && !(c.Epsilon >= 0.001 && c.Epsilon <= 1):
		return fmt.Errorf("epsilon is %v; choose a number from 0.001 to 1", c.Epsilon)
	case c.Sample < 0 || c.Sample > compact.MaxSample:
		return fmt.Errorf("sample is %d; choose a number from 1 to %d", c.Sample, compact.MaxSample)
	case c.PhraseSample < 0 || c.PhraseSample > compact.MaxPhraseSample:
		return fmt.Errorf("phrase_sample is %d; choose a number from 1 to %d", c.PhraseSample, compact.MaxPhraseSample)
	}
	return nil
}

// Encode implements [Layout].
func (c Compact) Encode(ctx context.Context, g *preprocess.Grammar, o *order.Order) ([]Section, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	var sections sectionList
	err := compact.Encode(ctx, g, o, compact.Settings{
		Tries:        !c.NoTries,
		Step:         int(math.Round(1 / cmp.Or(c.Epsilon, compact.DefaultEpsilon))),
		Sample:       cmp.Or(c.Sample, compact.DefaultSample),
		PhraseSample: cmp.Or(c.PhraseSample, compact.DefaultPhraseSample),
	}, sections.add)
	return sections, err
}

// Open implements [Layout].
func (Compact) Open(section func(name string) ([]byte, error)) (Reader, error) {
	index, err := compact.Open(section)
	if err != nil {
		return nil, err
	}
	return compactReader{index}, nil
}

type compactReader struct{ *compact.Index }

func (r compactReader) NewFinder() (Finder, error) {
	finder, err := r.Index.NewFinder()
	if err != nil {
		return nil, err
	}
	return &compactFinder{finder, compactClimber{Climber: finder.Climber}}, nil
}

func (r compactReader) Rules() (Rules, error) { return r, nil }

func (r compactReader) NewClimber() (Climber, error) {
	climber, err := r.Index.NewClimber()
	if err != nil {
		return nil, err
	}
	return &compactClimber{Climber: climber}, nil
}

type compactFinder struct {
	finder  *compact.Finder
	climber compactClimber
}

func (f *compactFinder) Cuts(ctx context.Context, pattern []byte, dst []Cut) ([]Cut, error) {
	err := f.finder.Cuts(ctx, pattern, func(left int, rows, columns layout.Range) {
		dst = append(dst, cutOf(left, rows, columns))
	})
	return dst, err
}

func (f *compactFinder) Count(ctx context.Context, p *Primaries) (int64, error) {
	if len(p.Pattern) == 1 {
		return countByte(p.Pattern[0], f.finder), nil
	}
	return f.finder.Count(ctx, p.Columns)
}

func (f *compactFinder) Tally(ctx context.Context, p *Primaries, add func(document int, hits int64)) error {
	return f.finder.Tally(ctx, f.starts(p), add)
}

func (f *compactFinder) Locate(ctx context.Context, p *Primaries, yield func([]Hit) bool) error {
	return f.climber.locate(ctx, f.starts(p), yield)
}

// starts yields the start of the climb from each primary occurrence.
func (f *compactFinder) starts(p *Primaries) iter.Seq[compact.Use] {
	if len(p.Pattern) == 1 {
		return f.climber.starts(f.climber.Places(nil, p))
	}
	return func(yield func(compact.Use) bool) {
		at := 0
		for i, cut := range p.Cuts {
			for ; at < p.Ends[i]; at++ {
				if !yield(f.finder.AtColumn(p.Columns[at], cut.Left)) {
					return
				}
			}
		}
	}
}

type compactClimber struct {
	*compact.Climber
	hits []Hit // nil until the first hit is located
}

func (c *compactClimber) Places(dst []Place, p *Primaries) []Place {
	return appendPlaces(dst, p, c.Climber)
}

func (c *compactClimber) Parents(dst []Place, symbol uint32) []Place {
	return compact.Parents(c.Climber, dst, symbol)
}

func (c *compactClimber) Tally(ctx context.Context, places []Place, add func(document int, hits int64)) error {
	return c.Climber.Tally(ctx, c.starts(places), add)
}

func (c *compactClimber) Locate(ctx context.Context, places []Place, yield func([]Hit) bool) error {
	return c.locate(ctx, c.starts(places), yield)
}

// compactBatch is the most hits that compact passes on at a time.
const compactBatch = 1024

func (c *compactClimber) locate(ctx context.Context, starts iter.Seq[compact.Use], yield func([]Hit) bool) error {
	if c.hits == nil {
		c.hits = make([]Hit, compactBatch)
	}
	return compact.Locate(ctx, c.Climber, starts, c.hits, yield)
}

// starts yields the starts of the climbs from places.
func (c *compactClimber) starts(places []Place) iter.Seq[compact.Use] {
	return func(yield func(compact.Use) bool) {
		for _, place := range places {
			if !c.AtSymbol(place.Symbol, place.Offset, yield) {
				return
			}
		}
	}
}
