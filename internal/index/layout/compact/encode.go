package compact

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/dac"
	"github.com/gidx-pipe/gidx/internal/succinct/dfuds"
	"github.com/gidx-pipe/gidx/internal/succinct/eliasfano"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/patricia"
	"github.com/gidx-pipe/gidx/internal/succinct/permutation"
	"github.com/gidx-pipe/gidx/internal/succinct/sequence"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Encode passes the sections for a sorted grammar to emit. It takes O(N) time, and
// does without the text. The sections do not depend on how g numbers its symbols.
func Encode(ctx context.Context, g *preprocess.Grammar, o *order.Order, settings Settings, emit func(name string, data []byte)) error {
	if uint64(len(g.RHS))+uint64(len(g.Roots)) >= math.MaxUint32 {
		return errors.New("the grammar tree would have 2^32 nodes or more; build with a smaller memory budget, which gives more segments")
	}
	e := encoder{Index: &Index{Settings: settings}, g: g, o: o}
	// The tries are always built: they bound the time to read the sampled strings.
	e.Tries, e.stride = true, settings.PhraseSample
	steps := []func(context.Context) error{e.walk, e.encodeSymbols, e.encodeLeaves, e.encodePhrases, e.encodeSides}
	for i, step := range steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := step(ctx); err != nil {
			return err
		}
		stages.EnvOf(ctx).Progress(int64(i+1), int64(len(steps)))
	}
	e.Settings = settings
	for _, p := range slices.Concat([]part{e.settingsPart()}, e.treeParts(), e.searchParts()) {
		var w wire.Writer
		p.write(&w)
		emit(p.name, w.Data())
	}
	return nil
}

// An encoder fills an Index. Its own arrays name symbols as g does.
type encoder struct {
	*Index
	g *preprocess.Grammar
	o *order.Order

	leafSymbols []uint32
	numberOf    []uint32 // the definition of each symbol, or 0 for a terminal
}

// walk goes through the grammar tree in preorder, for its shape, Z and the labels.
func (e *encoder) walk(ctx context.Context) error {
	g := e.g
	e.numberOf = make([]uint32, len(g.Ends))
	firstLeaves, degrees := make([]uint32, len(g.RHS)), make([]uint32, 1, len(g.RHS)+len(g.Roots)+1)
	var defines, rooted bitvec.Builder
	defines.Append(true)
	var stack [][2]uint32 // the rest of each open rule, in RHS
	add := func(symbol uint32) {
		degree := len(g.Rule(symbol))
		if degree == 0 || e.numberOf[symbol] != 0 {
			degree, e.leafSymbols = 0, append(e.leafSymbols, symbol)
		} else {
			e.numberOf[symbol] = uint32(len(degrees) - len(e.leafSymbols))
			stack = append(stack, [2]uint32{g.RuleStart(symbol), g.Ends[symbol]})
		}
		defines.Append(degree > 0)
		degrees = append(degrees, uint32(degree))
	}
	for _, root := range g.Roots {
		if rooted.Append(root != preprocess.Empty); root == preprocess.Empty {
			continue
		}
		degrees[0]++
		for add(root); len(stack) > 0; {
			if len(degrees)&0xffff == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			rest := &stack[len(stack)-1]
			position := rest[0]
			if rest[0]++; rest[0] == rest[1] {
				stack = stack[:len(stack)-1]
			}
			firstLeaves[position] = uint32(len(e.leafSymbols))
			add(g.RHS[position])
		}
	}
	e.shape = dfuds.New(degrees)
	e.defines, e.rooted = defines.Vector(bitvec.Quick, bitvec.Quick), rooted.Vector(bitvec.None, bitvec.Quick)
	e.labels = packed.New(len(e.o.Columns), uint64(len(e.leafSymbols)))
	for column, position := range e.o.Columns {
		e.labels.Set(column, uint64(firstLeaves[position]))
	}
	return nil
}

// encodeSymbols makes Y, π and the counts.
func (e *encoder) encodeSymbols(ctx context.Context) (err error) {
	rules := len(e.g.Ends) - len(e.g.Alphabet)
	multiplicities := e.g.Multiplicities()
	counts := append(make([]int64, rules+1), multiplicities[:len(e.g.Alphabet)]...)
	images := make([]uint32, 0, rules)
	var terminals bitvec.Builder
	for _, symbol := range e.o.Rows {
		number := e.numberOf[symbol]
		if terminals.Append(number == 0); number > 0 {
			images, counts[number] = append(images, number-1), multiplicities[symbol]
		}
	}
	e.terminals, e.alphabet, e.counts = terminals.Vector(bitvec.Quick, bitvec.Quick), e.g.Alphabet, dac.New(counts)
	e.definitions, err = permutation.New(ctx, images, e.Step)
	return err
}

// encodeLeaves makes X'.
func (e *encoder) encodeLeaves(ctx context.Context) (err error) {
	rowOf, rows := make([]uint32, len(e.o.Rows)), make([]uint32, len(e.leafSymbols))
	for row, symbol := range e.o.Rows {
		rowOf[symbol] = uint32(row)
	}
	for leaf, symbol := range e.leafSymbols {
		rows[leaf] = rowOf[symbol]
	}
	e.leaves, err = sequence.New(ctx, rows, len(rowOf), e.Step)
	return err
}

// encodePhrases makes L, and the lengths that fill the gaps between its samples.
func (e *encoder) encodePhrases(context.Context) error {
	lengths := e.g.Lengths()
	starts := make([]int64, 0, len(e.leafSymbols)/e.stride+2)
	var position int64
	for leaf, symbol := range e.leafSymbols {
		if leaf%e.stride == 0 {
			starts = append(starts, position)
		}
		// Every expansion is a run of phrases, so this also catches a rule's.
		if position += lengths[symbol]; position < 0 {
			return errors.New("the text has 2^63 bytes or more")
		}
	}
	e.starts = eliasfano.New(append(starts, position))
	if e.stride > 1 {
		byRow := make([]int64, len(lengths))
		for row, symbol := range e.o.Rows {
			byRow[row] = lengths[symbol] - 1
		}
		e.lengths = dac.New(byRow)
	}
	return nil
}

// encodeSides makes the trie of each direction, and with it the Patricia tree.
func (e *encoder) encodeSides(ctx context.Context) (err error) {
	for _, d := range []direction{forwards, backwards} {
		if e.tries[d], err = newTrie(ctx, e.g, e.o.Rows, d, e.Step); err != nil {
			return err
		}
		var b patricia.Builder
		var prefix [patricia.Depth]byte
		c := cursor{Index: e.Index}
		for i := 0; i < e.strings(d); i += e.Sample {
			if err := ctx.Err(); err != nil {
				return err
			}
			b.Add(prefix[:c.read(prefix[:], c.startString(d, i))])
		}
		e.patricias[d] = b.Tree()
	}
	return nil
}
