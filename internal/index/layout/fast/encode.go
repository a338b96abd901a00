package fast

import (
	"context"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// An encoder holds a sorted grammar, and what several sections need of it. Its
// arrays are indexed by the grammar's own symbols, not by rows, unless they say
// otherwise.
type encoder struct {
	g       *stages.NormalGrammar
	o       *stages.Order
	rowOf   []uint32
	lengths []int64
	weights []int64  // how often each symbol occurs in the text
	starts  []uint32 // by row, and one more: where its rule starts in the stored rhs
	rules   rules
}

// Encode returns the sections of a sorted grammar. They depend on the
// order of its rows and columns, but not on the numbers of its symbols.
func Encode(ctx context.Context, g *stages.NormalGrammar, o *stages.Order) ([]stages.Section, error) {
	if size := len(g.RHS) + len(g.Alphabet) + len(g.Roots); size >= math.MaxUint32 {
		return nil, fmt.Errorf("a grammar of size %d is over the limit of %d for one segment", size, math.MaxUint32-1)
	}
	windows, bitsPerKey := planFilter(g)
	keys := filterKeys(ctx, g, windows)
	e := newEncoder(g, o)
	// The sections are encoded in parallel, and the slowest start first.
	type job struct {
		name   string
		encode func() part
	}
	parts := []job{
		{filterSection, func() part { return makeFilter(windows, keys, bitsPerKey) }},
		{usesSection, func() part { return e.encodeUses() }},
		{sidesSection, func() part { return e.encodeSides() }},
		{linesSection, func() part { return e.encodeLines() }},
		{rulesSection, func() part { return &e.rules }},
	}
	if letters, longest := e.planCounts(); longest > 0 {
		parts = slices.Insert(parts, 3, job{countsSection, func() part { return e.encodeCounts(letters, longest) }})
	}
	sections := make([]stages.Section, len(parts))
	var group errgroup.Group
	panics := make([]any, len(parts))
	group.SetLimit(stages.EnvOf(ctx).Threads)
	for i, p := range parts {
		group.Go(func() error {
			defer func() { panics[i] = recover() }()
			if ctx.Err() == nil {
				var w wire.Writer
				p.encode().write(&w)
				sections[i] = stages.Section{Name: p.name, Data: w.Data()}
			}
			return ctx.Err()
		})
	}
	err := group.Wait()
	for _, cause := range panics {
		if cause != nil {
			// A wrong order can cause a panic. The caller recovers from it, which it
			// can only do on its own goroutine.
			panic(cause)
		}
	}
	if err != nil {
		return nil, err
	}
	slices.Reverse(sections) // the rules come first in the file
	return sections, nil
}

// newEncoder returns an encoder that has the section of the rules ready.
func newEncoder(g *stages.NormalGrammar, o *stages.Order) *encoder {
	e := &encoder{g: g, o: o, lengths: g.Lengths(), weights: g.Multiplicities()}
	e.numberRows()
	e.encodeRules()
	return e
}

func (e *encoder) numberRows() {
	e.rowOf, e.starts = make([]uint32, len(e.o.Rows)), make([]uint32, len(e.o.Rows)+1)
	for row, symbol := range e.o.Rows {
		e.rowOf[symbol] = uint32(row)
		e.starts[row+1] = e.starts[row] + uint32(max(1, len(e.g.Rule(symbol))))
	}
}

func (e *encoder) encodeRules() {
	n := len(e.o.Rows)
	children := huge.Make[uint32](int(e.starts[n]))
	for symbol, row := range e.rowOf {
		rule := children[e.starts[row]:]
		rule[0] = row // stays only in a terminal's rule
		for i, child := range e.g.Rule(uint32(symbol)) {
			rule[i] = e.rowOf[child]
		}
	}
	rhs := packUpTo(children, uint32(max(n-1, 1)))
	roots := packed.New(len(e.g.Roots), uint64(max(n, 1)))
	for document, root := range e.g.Roots {
		if root != stages.Empty {
			roots.Set(document, uint64(e.rowOf[root])+1)
		}
	}
	e.rules = rules{height: e.g.Height(), alphabet: e.g.Alphabet, rhs: rhs, marks: e.marks(e.lengths), roots: roots}
	e.encodeRecords()
}

// packUpTo packs values in the width of largest, and overwrites values[0]. To fill
// a plain array and pack it is quicker than to set packed elements one by one,
// each of which takes a load.
func packUpTo[T uint32 | uint64](values []T, largest T) packed.Array {
	if len(values) == 0 {
		return packed.New(0, uint64(largest))
	}
	// packed.Of takes its width from the values, so one of them is largest for a while.
	first := values[0]
	values[0] = largest
	a := packed.Of(values)
	a.Set(0, uint64(first))
	return a
}

// marks returns a running total for every markStep-th position of the stored rhs:
// the sum of of[symbol] over the symbols before that position in its rule.
func (e *encoder) marks(of []int64) packed.Array {
	marks := make([]int64, ceilDiv(int(e.starts[len(of)]), markStep))
	for symbol, row := range e.rowOf {
		position, total := e.starts[row], int64(0)
		for _, child := range e.g.Rule(uint32(symbol)) {
			if position%markStep == 0 {
				marks[position/markStep] = total
			}
			position++
			total += of[child]
		}
	}
	return packed.Of(marks)
}

func (e *encoder) encodeLines() *lines {
	of, byRow := make([]int64, len(e.rowOf)), make([]int64, len(e.rowOf))
	if terminal, ok := slices.BinarySearch(e.g.Alphabet, '\n'); ok {
		of[terminal] = 1
		for symbol, row := range e.rowOf {
			for _, child := range e.g.Rule(uint32(symbol)) {
				of[symbol] += of[child]
			}
			byRow[row] = of[symbol]
		}
	}
	return &lines{packed.Of(byRow), e.marks(of)}
}

// encodeRecords makes the record of each symbol, and the flags of the runs.
func (e *encoder) encodeRecords() {
	// A letter is a byte as a sample stores it.
	n, letterBits := len(e.rowOf), int64(8)
	if len(e.g.Alphabet) <= nibbleAlphabet {
		letterBits = 4
	}
	oneLetter := uint64(1)<<letterBits - 1
	firstHalf := uint64(1)<<(halfBytes*letterBits) - 1
	wholeSample := uint64(1)<<(wordBytes*letterBits) - 1
	records := packed.NewTable(n+1, [...]uint64{wholeSample, e.longest(), uint64(e.starts[n])})
	records.Set(records.At(n), startField, uint64(e.starts[n]))
	e.rules.runs = makeWords(ceilDiv(n, 64))

	// The head of a symbol has its first wordBytes letters, starting at the low end
	// of a sample. The tail has its last, ending at the high end. Both follow from
	// those of its children, which come earlier.
	heads, tails, runs := make([]uint64, n), make([]uint64, n), make([]bool, n)
	for symbol, row := range e.rowOf {
		var head, tail uint64
		if symbol < len(e.g.Alphabet) {
			head = uint64(symbol)
			if letterBits == 8 {
				head = uint64(e.g.Alphabet[symbol])
			}
			tail = head << ((wordBytes - 1) * letterBits)
		}
		filled, run := int64(0), true
		for _, child := range e.g.Rule(uint32(symbol)) {
			length := min(e.lengths[child], wordBytes)
			head |= heads[child] << (filled * letterBits) & wholeSample
			tail = tail>>(length*letterBits) | tails[child]
			filled = min(filled+length, wordBytes)
			// In a run, every child is a run of the first letter.
			run = run && runs[child] && (heads[child]^head)&oneLetter == 0
		}
		heads[symbol], tails[symbol], runs[symbol] = head, tail, run

		sample := head
		if e.lengths[symbol] > wordBytes {
			sample = head&firstHalf | tail&^firstHalf
		}
		record := records.At(int(row))
		records.Set(record, sampleField, sample)
		records.Set(record, lengthField, uint64(e.lengths[symbol]))
		records.Set(record, startField, uint64(e.starts[row]))
		if run {
			e.rules.runs.setBit(int(row))
		}
	}
	e.rules.records = records
}

// longest returns the length of the longest expansion.
func (e *encoder) longest() uint64 {
	var longest int64
	for _, length := range e.lengths {
		longest = max(longest, length)
	}
	return uint64(longest)
}
