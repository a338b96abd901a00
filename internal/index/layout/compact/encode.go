package compact

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// Encode returns the sections for a sorted grammar. It takes O(N) time, and
// does without the text. The sections do not depend on how g numbers its symbols.
func Encode(ctx context.Context, g *stages.NormalGrammar, o *stages.Order, settings Settings) ([]stages.Section, error) {
	plain, err := newOutline(ctx, g, o)
	if err != nil {
		return nil, err
	}
	e := encoder{&Index{Settings: settings}, plain}
	// The tries are always built: they bound the time to read the sampled strings.
	e.Tries, e.stride = true, settings.PhraseSample
	steps := []func(context.Context) error{e.encodeShape, e.encodeSymbols, e.encodeLeaves, e.encodePhrases, e.encodeSides}
	for i, step := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := step(ctx); err != nil {
			return nil, err
		}
		stages.EnvOf(ctx).Progress(int64(i+1), int64(len(steps)))
	}
	e.Settings = settings
	return e.write(), nil
}

// write returns the sections of x.
func (x *Index) write() (sections []stages.Section) {
	for _, p := range slices.Concat([]part{x.settingsPart()}, x.treeParts(), x.searchParts()) {
		var w wire.Writer
		p.write(&w)
		sections = append(sections, stages.Section{Name: p.name, Data: w.Data()})
	}
	return sections
}

// An encoder fills an Index from the outline of a grammar.
type encoder struct {
	*Index
	plain *outline
}

// encodeShape makes the tree, Z and the labels.
func (e *encoder) encodeShape(context.Context) error {
	e.shape = succinct.NewTree(e.plain.degrees)
	e.plain.degrees = nil // frees their memory for the later steps
	e.defines = e.plain.defines.Vector(bitvec.Quick, bitvec.Quick)
	e.rooted = e.plain.rooted.Vector(bitvec.None, bitvec.Quick)
	e.labels = e.plain.labels
	return nil
}

// encodeSymbols makes Y, π and the counts.
func (e *encoder) encodeSymbols(ctx context.Context) (err error) {
	terminals, images := e.plain.symbols()
	e.terminals, e.alphabet = terminals.Vector(bitvec.Quick, bitvec.Quick), e.plain.g.Alphabet
	e.counts = succinct.NewDAC(e.plain.counts())
	e.definitions, err = succinct.NewPermutation(ctx, images, e.Step)
	return err
}

// encodeLeaves makes X'.
func (e *encoder) encodeLeaves(ctx context.Context) (err error) {
	e.leaves, err = succinct.NewSequence(ctx, e.plain.leafRows(), e.Symbols(), e.Step)
	return err
}

// encodePhrases makes L, and the lengths that fill the gaps between its samples.
func (e *encoder) encodePhrases(context.Context) error {
	starts, lengths, err := e.plain.phrases(e.stride)
	if err != nil {
		return err
	}
	e.starts = succinct.NewEliasFano(starts)
	if e.stride > 1 {
		e.lengths = succinct.NewDAC(lengths)
	}
	return nil
}

// encodeSides makes the trie of each direction, and with it the Patricia tree.
func (e *encoder) encodeSides(ctx context.Context) (err error) {
	for _, d := range []direction{forwards, backwards} {
		e.tries[d], err = e.plain.trie(d).encode(ctx, e.Step)
		if err != nil {
			return err
		}
		strings, err := e.sampledStrings(ctx, d)
		if err != nil {
			return err
		}
		e.patricias[d] = strings.Tree()
	}
	return nil
}

// sampledStrings returns the start of every Sample-th column, or row.
func (x *Index) sampledStrings(ctx context.Context, d direction) (*succinct.PatriciaBuilder, error) {
	strings := new(succinct.PatriciaBuilder)
	var prefix [succinct.PatriciaDepth]byte
	c := cursor{Index: x}
	for i := 0; i < x.strings(d); i += x.Sample {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n := c.read(prefix[:], c.startString(d, i))
		strings.Add(prefix[:n])
	}
	return strings, c.err
}
