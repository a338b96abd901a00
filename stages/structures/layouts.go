package structures

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/gidx-pipe/gidx/internal/index/layout/archive"
	"github.com/gidx-pipe/gidx/internal/index/layout/compact"
	"github.com/gidx-pipe/gidx/internal/index/layout/fast"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Auto is the layout `auto`, the default. A pipeline gives each segment [Fast] if that is at
// most a tenth of its text or under 256 KiB, and otherwise [Archive]. On its own it is Fast.
type Auto struct{ Fast }

// Fast is the layout `fast`: bit-packed arrays with integer keys,
// a filter of cuts, each symbol's number of occurrences and its list of uses.
type Fast struct{}

// Encode implements [Layout].
func (Fast) Encode(ctx context.Context, g *preprocess.Grammar, o *order.Order) ([]Section, error) {
	return fast.Encode(ctx, g, o)
}

// Open implements [Layout].
func (Fast) Open(section func(name string) ([]byte, error)) (Reader, error) {
	return fast.Open(section)
}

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
	return compact.Encode(ctx, g, o, compact.Settings{
		Tries:        !c.NoTries,
		Step:         int(math.Round(1 / cmp.Or(c.Epsilon, compact.DefaultEpsilon))),
		Sample:       cmp.Or(c.Sample, compact.DefaultSample),
		PhraseSample: cmp.Or(c.PhraseSample, compact.DefaultPhraseSample),
	})
}

// Open implements [Layout].
func (Compact) Open(section func(name string) ([]byte, error)) (Reader, error) {
	return compact.Open(section)
}

// Archive is the layout `archive`: the entropy-coded grammar, in about the space
// that a general compressor takes. It is a [GrammarOnly], and its Reader decodes
// the grammar into memory when it is first used.
type Archive struct {
	// Block is the number of positions of the rules in a block, or 0 for the default. A grammar
	// of up to eight blocks is stored whole.
	Block int `option:"block" doc:"positions of the rules that are decoded at a time; a power of two from 16 to 2^20, or 0 for 2^17"`
}

// Validate says if the option is out of range.
func (a Archive) Validate() error {
	if a.Block != 0 && (a.Block < 16 || a.Block > archive.MaxBlock || a.Block&(a.Block-1) != 0) {
		return fmt.Errorf("block is %d; choose a power of two from 16 to %d", a.Block, archive.MaxBlock)
	}
	return nil
}

// GrammarOnly implements [GrammarOnly].
func (Archive) GrammarOnly() {}

// Encode implements [Layout]. It ignores the order.
func (a Archive) Encode(ctx context.Context, g *preprocess.Grammar, _ *order.Order) ([]Section, error) {
	if err := a.Validate(); err != nil {
		return nil, err
	}
	data, err := archive.Encode(ctx, g, cmp.Or(a.Block, archive.DefaultBlock))
	if err != nil {
		return nil, err
	}
	return []Section{{Name: archive.Section, Data: data}}, nil
}

// Open implements [Layout].
func (Archive) Open(section func(name string) ([]byte, error)) (Reader, error) {
	return archive.Open(section)
}
