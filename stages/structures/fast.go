package structures

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/index/layout/fast"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Fast is the layout `fast`, the default: bit-packed arrays with integer keys,
// a filter of cuts, each symbol's number of occurrences and its list of uses.
type Fast struct{}

// Encode implements [Layout].
func (Fast) Encode(ctx context.Context, g *preprocess.Grammar, o *order.Order) ([]Section, error) {
	var sections sectionList
	err := fast.Encode(ctx, g, o, sections.add)
	return sections, err
}

// Open implements [Layout].
func (Fast) Open(section func(name string) ([]byte, error)) (Reader, error) {
	index, err := fast.Open(section)
	if err != nil {
		return nil, err
	}
	return fastReader{index}, nil
}

type fastReader struct{ *fast.Index }

func (r fastReader) NewFinder() (Finder, error) {
	finder, err := r.Index.NewFinder()
	if err != nil {
		return nil, err
	}
	return &fastFinder{finder, fastClimber{Climber: &finder.Climber}}, nil
}

func (r fastReader) Rules() (Rules, error) { return r, nil }

func (r fastReader) NewClimber() (Climber, error) {
	climber, err := r.Index.NewClimber()
	if err != nil {
		return nil, err
	}
	return &fastClimber{Climber: climber}, nil
}

type fastFinder struct {
	finder  *fast.Finder
	climber fastClimber
}

func (f *fastFinder) Cuts(ctx context.Context, pattern []byte, dst []Cut) ([]Cut, error) {
	err := f.finder.Cuts(ctx, pattern, func(left int, rows, columns layout.Range) {
		dst = append(dst, cutOf(left, rows, columns))
	})
	return dst, err
}

// StoredCount is what package exact looks for in a Finder.
func (f *fastFinder) StoredCount(pattern []byte) (count int64, stored bool, err error) {
	return f.finder.StoredCount(pattern)
}

// Footprint is what package exact looks for, too.
func (f *fastFinder) Footprint() int { return f.finder.Footprint() }

func (f *fastFinder) Count(_ context.Context, p *Primaries) (int64, error) {
	if len(p.Pattern) == 1 {
		return countByte(p.Pattern[0], f.finder), nil
	}
	return f.finder.Count(p.Columns), nil
}

func (f *fastFinder) Tally(ctx context.Context, p *Primaries, add func(document int, hits int64)) error {
	c := &f.climber
	if len(p.Pattern) == 1 {
		return c.Tally(ctx, c.Places(nil, p), add)
	}
	if c.FewHits(c.Count(p.Columns)) {
		return f.Locate(ctx, p, addEach(add))
	}
	if err := c.BeginTally(); err != nil {
		return err
	}
	for _, column := range p.Columns {
		c.SeedTally(c.RuleOf(column))
	}
	return c.Climber.Tally(ctx, add)
}

func (f *fastFinder) Locate(ctx context.Context, p *Primaries, yield func([]Hit) bool) error {
	c := &f.climber
	if len(p.Pattern) == 1 {
		return c.Locate(ctx, c.Places(nil, p), yield)
	}
	cut := 0
	return c.locate(ctx, len(p.Columns), yield, func(from, to int) {
		// The columns from from to to may belong to several cuts.
		for from < to {
			for p.Ends[cut] <= from {
				cut++
			}
			end := min(to, p.Ends[cut])
			c.AddColumns(p.Columns[from:end], p.Cuts[cut].Left)
			from = end
		}
	})
}

type fastClimber struct {
	*fast.Climber
	hits *[fast.HitBuffer]Hit // nil until the first hit is located
}

func (c *fastClimber) Places(dst []Place, p *Primaries) []Place {
	return appendPlaces(dst, p, c.Climber)
}

func (c *fastClimber) Parents(dst []Place, symbol uint32) []Place {
	return fast.Parents(c.Climber, dst, symbol)
}

func (c *fastClimber) Tally(ctx context.Context, places []Place, add func(document int, hits int64)) error {
	var hits int64
	for _, place := range places {
		hits += c.Occurrences(place.Symbol)
	}
	if c.FewHits(hits) {
		return c.Locate(ctx, places, addEach(add))
	}
	if err := c.BeginTally(); err != nil {
		return err
	}
	for _, place := range places {
		c.SeedTally(place.Symbol)
	}
	return c.Climber.Tally(ctx, add)
}

func (c *fastClimber) Locate(ctx context.Context, places []Place, yield func([]Hit) bool) error {
	return c.locate(ctx, len(places), yield, func(from, to int) {
		for _, place := range places[from:to] {
			c.Add(place.Symbol, place.Offset)
		}
	})
}

// seedBatch is the most occurrences that start one climb. It bounds the memory
// of the climb, and the work before the first hit.
const seedBatch = 512

// locate passes the copies of n occurrences to yield. It calls seed to give the
// climber each batch of the occurrences, in ascending order.
func (c *fastClimber) locate(ctx context.Context, n int, yield func([]Hit) bool, seed func(from, to int)) error {
	if c.hits == nil {
		c.hits = new([fast.HitBuffer]Hit)
	}
	for from := 0; from < n; from += seedBatch {
		if from > 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := c.BeginLocate(); err != nil {
			return err
		}
		seed(from, min(from+seedBatch, n))
		more, err := fast.Locate(ctx, c.Climber, c.hits, yield)
		if !more {
			return err
		}
	}
	return nil
}

// addEach returns a receiver of hits that adds each to its document's tally.
func addEach(add func(document int, hits int64)) func([]Hit) bool {
	return func(hits []Hit) bool {
		for _, hit := range hits {
			add(hit.Document, 1)
		}
		return true
	}
}
