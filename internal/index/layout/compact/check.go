package compact

// This file checks that the sections are right for their grammar: that each
// structure holds the values of the grammar's outline, and that its directories
// lead to them. What the format leaves to the writer may be anything that works:
// the width of an array, the density of samples for select, the places of a
// permutation's marks, the length of a sequence's chunks, and how the bits of a
// number are divided.

import (
	"cmp"
	"context"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// check fails unless the sections are right for g and o, which Unpack gave.
func (x *Index) check(ctx context.Context, g *stages.NormalGrammar, o *stages.Order) error {
	plain, err := newOutline(ctx, g, o)
	if err != nil {
		return cmp.Or(ctx.Err(), wire.Corruptf(`section "tree": %v`, err))
	}
	if err := x.checkTree(ctx, plain); err != nil {
		return err
	}
	for _, d := range []direction{forwards, backwards} {
		if err := x.checkSide(ctx, plain, d); err != nil {
			return err
		}
	}
	return nil
}

func wrong(section string) error {
	return wire.Corruptf("section %q is not what the grammar tree calls for", section)
}

// checkTree checks the sections that do not depend on a direction.
func (x *Index) checkTree(ctx context.Context, plain *outline) error {
	starts, lengths, err := plain.phrases(x.stride)
	if err != nil {
		return wire.Corruptf(`section "tree": %v`, err)
	}
	terminals, images := plain.symbols()
	for _, section := range []struct {
		name  string
		right func() bool
	}{
		{"tree", func() bool { return x.shape.Holds(plain.degrees) }},
		{"tree-z", func() bool { return x.defines.Holds(&plain.defines, true, true) }},
		{"roots", func() bool { return x.rooted.Holds(&plain.rooted, false, true) }},
		{"tree-y", func() bool { return x.terminals.Holds(terminals, true, true) }},
		{"tree-pi", func() bool { return x.definitions.Holds(images, x.Step) }},
		{"tree-x", func() bool { return x.leaves.Holds(plain.leafRows(), x.Symbols(), x.Step) }},
		{"tree-l", func() bool { return x.starts.Holds(starts) }},
		{"lengths", func() bool { return x.stride == 1 || x.lengths.Holds(lengths) }},
		{"labels", func() bool { return x.labels.Equal(&plain.labels) }},
		{"counts", func() bool { return x.counts.Holds(plain.counts()) }},
	} {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !section.right() {
			return wrong(section.name)
		}
	}
	return nil
}

// checkSide checks the trie and the Patricia tree of one direction. It reads the
// sampled strings from the grammar tree, which must have passed its check.
func (x *Index) checkSide(ctx context.Context, plain *outline, d direction) (err error) {
	reader := x
	if !x.Tries {
		// Without a trie, each string could cost the grammar's height. So they are
		// read from a copy of the Index that has one.
		reader = new(*x)
		reader.Tries = true
		reader.tries[d], err = plain.trie(d).encode(ctx, x.Step)
		if err != nil {
			return err
		}
	} else if !x.tries[d].holds(plain.trie(d), x.Step) {
		return wrong(trieSections[d])
	}
	strings, err := reader.sampledStrings(ctx, d)
	if err != nil {
		return err
	}
	if !x.patricias[d].Holds(strings) {
		return wrong(patriciaSections[d])
	}
	return nil
}
