package layout

import (
	"cmp"
	"context"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

// In text that repeats little, most of a grammar is the long rules of the documents
// themselves, which no other rule uses. This file lets a layout leave those undecoded until
// they are read, a block of positions at a time. The methods that read have no error to
// return, so a damaged block makes them panic with a [wire.Panic].

// An Extent measures some text.
type Extent struct{ Bytes, Lines int64 }

// Deferred describes the right-hand sides of a grammar that are yet to be decoded.
type Deferred struct {
	// BlockSize is the number of positions in a block, a multiple of 16.
	BlockSize int
	// Fill decodes a block, and fails if it would hold a deferred symbol.
	Fill func(block int, dst []uint32) error
	// Rules measures the last rules of the grammar, which are deferred. Each has more than 8 bytes.
	Rules []Extent
	// Before measures, for each block that starts within such a rule, the part before the block.
	Before []Extent
}

// A block has three steps. Each is taken once, and takes those that it needs.
type block struct {
	from, to                  uint32 // its positions in deferred rules
	fill, measure, countLines func()
}

// NewDeferred is [NewDecoded] for a grammar whose RHS is still to be filled in. It does that
// at once for all but the deferred rules. Ends must be ascending, up to the length of RHS.
func NewDeferred(g *stages.NormalGrammar, deferred Deferred, threads int) (*Decoded, error) {
	d := newDecoded(g)
	d.deferred, d.threads, d.eager = deferred, threads, uint32(len(g.Ends)-len(deferred.Rules))
	for i, whole := range deferred.Rules {
		symbol := d.eager + uint32(i)
		if whole.Bytes <= headBytes || whole.Bytes > maxLength {
			return nil, wire.Corruptf("the grammar: symbol %d is too short to be deferred, or too long", symbol)
		}
		d.symbols[symbol].length = whole.Bytes
	}
	first := int(g.RuleStart(d.eager))
	for number, before := range deferred.Before {
		from, to := number*deferred.BlockSize, min((number+1)*deferred.BlockSize, len(g.RHS))
		b := block{from: uint32(min(max(from, first), to)), to: uint32(to)}
		b.fill = sync.OnceFunc(func() {
			if err := deferred.Fill(number, g.RHS[from:to]); err != nil {
				panic(wire.Panic{Err: err})
			}
		})
		b.measure = sync.OnceFunc(func() {
			mark(d, number, d.marks, before.Bytes, d.symbols, func(s symbol) int64 { return s.length }, func(e Extent) int64 { return e.Bytes })
		})
		b.countLines = sync.OnceFunc(func() {
			l := d.lines()
			mark(d, number, l.marks, before.Lines, l.of, func(lines int64) int64 { return lines }, func(e Extent) int64 { return e.Lines })
		})
		d.blocks = append(d.blocks, b)
	}
	eagerBlocks := (first + deferred.BlockSize - 1) / deferred.BlockSize
	err := wire.Catch(func() error {
		return parallel.Do(threads, eagerBlocks, func(_, number int) error { d.blocks[number].fill(); return nil })
	})
	if err != nil {
		return nil, err
	}
	return d, d.measure()
}

// Meanwhile does some work on one thread, for a caller that will then read every block.
// Until the work ends, the other threads decode them.
func (d *Decoded) Meanwhile(work func() error) error {
	var done atomic.Bool
	left := max(len(d.blocks)-int(d.ahead.Load()), 0)
	return parallel.Do(d.threads, min(d.threads, 1+left), func(_, task int) error {
		if task == 0 {
			defer done.Store(true)
			return work()
		}
		_ = wire.Catch(func() error { // a damaged block fails again when it is read
			for !done.Load() {
				number := int(d.ahead.Add(1) - 1)
				if number >= len(d.blocks) {
					break
				}
				d.blocks[number].fill()
			}
			return nil
		})
		return nil
	})
}

// mark sets the marks of a block by adding up a value of each symbol. It checks the sums
// against the stored extents.
func mark[T any](d *Decoded, number int, marks []int64, sum int64, table []T, value func(T) int64, stored func(Extent) int64) {
	b := &d.blocks[number]
	b.fill()
	d.eachPart(b, func(symbol, from, to uint32) {
		if from == d.g.RuleStart(symbol) {
			sum = 0
		}
		for position := from; position < to && uint64(sum) <= maxLength; position++ {
			if position%markStep == 0 {
				simd.PrefetchAhead(table, d.g.RHS[:to], int(position))
				marks[position/markStep] = sum
			}
			sum += value(table[d.g.RHS[position]])
		}
		want := d.deferred.Rules[symbol-d.eager]
		if to < d.g.Ends[symbol] {
			want = d.deferred.Before[number+1]
		}
		if sum != stored(want) {
			panic(wire.Panic{Err: wire.Corruptf("the grammar: symbol %d measures %d in block %d, and should measure %d", symbol, sum, number, stored(want))})
		}
	})
}

// eachPart visits the positions that each deferred rule has in a block.
func (d *Decoded) eachPart(b *block, visit func(symbol, from, to uint32)) {
	for symbol, from := d.owner(b.from), b.from; from < b.to; symbol++ {
		to := min(d.g.Ends[symbol], b.to)
		visit(symbol, from, to)
		from = to
	}
}

func (d *Decoded) blockOf(position uint32) *block {
	return &d.blocks[int(position)/d.deferred.BlockSize]
}

// positions returns a range of RHS within a symbol's rule.
func (d *Decoded) positions(symbol, from, to uint32) []uint32 {
	for position := from; symbol >= d.eager && position < to; position = d.blockOf(position).to {
		d.blockOf(position).fill()
	}
	return d.g.RHS[from:to]
}

// narrow cuts the positions of a deferred rule down to those of the block that holds an offset
// of the rule. If it has cut any off the start, it also takes their bytes off the offset.
func (d *Decoded) narrow(from, to uint32, offset int64) (_, _ uint32, within int64) {
	first := int(from) / d.deferred.BlockSize
	later := d.deferred.Before[first+1 : int(to-1)/d.deferred.BlockSize+1]
	passed := sort.Search(len(later), func(i int) bool { return later[i].Bytes > offset })
	b := &d.blocks[first+passed]
	if passed > 0 {
		from, offset = b.from, offset-later[passed-1].Bytes
	}
	return from, min(to, b.to), offset
}

// Eager returns the grammar, and the number of its first symbols whose rules may be read.
// [Decoded.EachDeferred] gives the others. Lasts has a bit for the last position of each rule.
func (d *Decoded) Eager() (g *stages.NormalGrammar, symbols uint32, lasts []uint64) {
	return d.g, d.eager, d.lasts
}

// Blocks returns the number of blocks.
func (d *Decoded) Blocks() int { return len(d.blocks) }

// EachDeferred decodes the blocks on all threads, and visits the positions that each deferred
// rule has in each. The calls for one block come in order, from one goroutine.
func (d *Decoded) EachDeferred(visit func(block int, symbol, from, to uint32) error) error {
	return parallel.Do(d.threads, len(d.blocks), func(_, number int) (err error) {
		d.blocks[number].fill()
		d.eachPart(&d.blocks[number], func(symbol, from, to uint32) {
			if err == nil {
				err = visit(number, symbol, from, to)
			}
		})
		return err
	})
}

// Grammar returns the whole grammar, which the caller must not change.
func (d *Decoded) Grammar() *stages.NormalGrammar {
	_ = d.EachDeferred(func(int, uint32, uint32, uint32) error { return nil }) // which cannot fail
	return d.g
}

// checkDeferred decodes every block, and fails unless the extents are right.
func (d *Decoded) checkDeferred(ctx context.Context) error {
	return wire.Catch(func() error {
		return cmp.Or(ctx.Err(), parallel.Do(d.threads, len(d.blocks), func(_, number int) error {
			d.blocks[number].measure()
			d.blocks[number].countLines()
			return ctx.Err()
		}))
	})
}
