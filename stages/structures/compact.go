package structures

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"unsafe"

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
	encoded, err := compact.Encode(ctx, g, o, compact.Settings{
		Tries:        !c.NoTries,
		Step:         int(math.Round(1 / cmp.Or(c.Epsilon, compact.DefaultEpsilon))),
		Sample:       cmp.Or(c.Sample, compact.DefaultSample),
		PhraseSample: cmp.Or(c.PhraseSample, compact.DefaultPhraseSample),
	})
	var sections []Section
	for _, section := range encoded {
		sections = append(sections, Section(section))
	}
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
	return compactFinder{finder}, nil
}

type compactFinder struct{ finder *compact.Finder }

func (f compactFinder) Cuts(ctx context.Context, pattern []byte, dst []Cut) ([]Cut, error) {
	err := f.finder.Cuts(ctx, pattern, func(left int, rows, columns compact.Range) {
		dst = append(dst, Cut{left, Rectangle{uint32(rows.Start), uint32(rows.End), uint32(columns.Start), uint32(columns.End)}})
	})
	return dst, err
}

func (f compactFinder) Count(ctx context.Context, p *Primaries) (int64, error) {
	if len(p.Pattern) == 1 {
		return f.finder.CountByte(p.Pattern[0]), nil
	}
	return f.finder.Count(ctx, p.Columns)
}

func (f compactFinder) Tally(ctx context.Context, p *Primaries, add func(document int, hits int64)) error {
	return f.finder.Tally(ctx, f.places(p), add)
}

func (f compactFinder) Locate(ctx context.Context, p *Primaries, yield func([]Hit) bool) error {
	return f.finder.Locate(ctx, f.places(p), func(hits []compact.Hit) bool {
		return yield(unsafe.Slice((*Hit)(&hits[0]), len(hits)))
	})
}

// places yields where each primary occurrence stands in the grammar tree.
func (f compactFinder) places(p *Primaries) iter.Seq[compact.Use] {
	if len(p.Pattern) == 1 {
		return f.finder.Terminal(p.Pattern[0])
	}
	return func(yield func(compact.Use) bool) {
		at := 0
		for i, cut := range p.Cuts {
			for ; at < p.Ends[i]; at++ {
				if !yield(f.finder.Primary(p.Columns[at], cut.Left)) {
					return
				}
			}
		}
	}
}
