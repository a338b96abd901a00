package structures

import (
	"context"
	"unsafe"

	"github.com/gidx-pipe/gidx/internal/index/layout/fast"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Fast is the layout `fast`, the default: bit-packed arrays with integer keys,
// a filter of cuts, each symbol's number of occurrences and its list of uses.
type Fast struct{}

// Encode implements [Layout].
func (Fast) Encode(ctx context.Context, g *preprocess.Grammar, o *order.Order) ([]Section, error) {
	encoded, err := fast.Encode(ctx, g, o)
	if err != nil {
		return nil, err
	}
	sections := make([]Section, len(encoded))
	for i, section := range encoded {
		sections[i] = Section(section)
	}
	return sections, nil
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
	return fastFinder{finder}, nil
}

type fastFinder struct{ finder *fast.Finder }

func (f fastFinder) Cuts(ctx context.Context, pattern []byte, dst []Cut) ([]Cut, error) {
	err := f.finder.Cuts(ctx, pattern, func(left int, rows, columns fast.Range) {
		dst = append(dst, Cut{left, Rectangle{uint32(rows.Start), uint32(rows.End), uint32(columns.Start), uint32(columns.End)}})
	})
	return dst, err
}

// terminal returns the symbol of a pattern of one byte that occurs.
func (f fastFinder) terminal(p *Primaries) (symbol int, ok bool) {
	if len(p.Pattern) != 1 {
		return 0, false
	}
	return f.finder.Terminal(p.Pattern[0])
}

func (f fastFinder) Count(_ context.Context, p *Primaries) (int64, error) {
	if symbol, ok := f.terminal(p); ok {
		return f.finder.Weight(symbol), nil
	}
	return f.finder.Count(p.Columns), nil
}

func (f fastFinder) Tally(ctx context.Context, p *Primaries, add func(document int, hits int64)) error {
	if symbol, ok := f.terminal(p); ok {
		return f.finder.TallySymbol(ctx, symbol, add)
	}
	if !f.finder.FewHits(p.Columns) {
		return f.finder.Tally(ctx, p.Columns, add)
	}
	return f.Locate(ctx, p, func(hits []Hit) bool {
		for _, hit := range hits {
			add(hit.Document, 1)
		}
		return true
	})
}

// seedBatch is the most primary occurrences that start one climb.
const seedBatch = 512

func (f fastFinder) Locate(ctx context.Context, p *Primaries, yield func([]Hit) bool) error {
	forward := func(hits []fast.Hit) bool {
		// The pointer's conversion proves that the two types are laid out alike.
		return yield(unsafe.Slice((*Hit)(&hits[0]), len(hits)))
	}
	for at, cut := 0, 0; ; {
		if err := f.finder.Begin(); err != nil {
			return err
		}
		if symbol, ok := f.terminal(p); ok {
			f.finder.Seed(symbol, 0)
		}
		for stop := min(at+seedBatch, len(p.Columns)); at < stop; {
			for p.Ends[cut] <= at {
				cut++
			}
			end := min(stop, p.Ends[cut])
			f.finder.SeedColumns(p.Columns[at:end], p.Cuts[cut].Left)
			at = end
		}
		if more, err := f.finder.Climb(ctx, forward); !more || at == len(p.Columns) {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}
