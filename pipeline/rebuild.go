package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/grammar/collate"
	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/capacity"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A rebuilding says how to write a stored segment anew from its grammar. No text
// is read, and neither the builder nor the preprocessor runs.
type rebuilding struct {
	*revision
	stored *indexfile.Stored
	// with has the layout and the grid to write. Its sorter runs only if the
	// stored layout has no order to give.
	with *Pipeline
	// converts says that the layout is not the one that the segment records.
	converts bool
}

// rebuild adds the segment that b describes, unless that has no document.
func (r *run) rebuild(ctx context.Context, b rebuilding) error {
	table, pieces, err := b.table()
	if err != nil || len(pieces) == 0 && b.stored.Pieces > 0 {
		return err
	}
	s, err := r.decode(ctx, b, pieces)
	if err != nil {
		return err
	}
	for _, piece := range pieces {
		var residue *io.SectionReader
		if piece == b.stored.Ending() {
			break
		} else if !b.withoutResidues[b.stored] {
			residue, err = b.file.Residue(b.stored.First + piece)
		}
		if err = cmp.Or(err, r.out.AddResidue(ctx, residue)); err != nil {
			return err
		}
	}
	finished := &indexfile.Segment{Table: table, Full: b.stored.Full, Chosen: b.stored.Chosen && !b.converts}
	return s.finish(ctx, finished, func(p *Pipeline) []indexfile.Stage {
		if b.converts {
			return p.converted(b.stored)
		}
		return b.stored.Stages
	})
}

// decode returns a new segment with the grammar of some pieces of the stored one.
func (r *run) decode(ctx context.Context, b rebuilding, pieces []int) (*segment, error) {
	if err := b.fits(r.Memory); err != nil {
		return nil, b.file.Blame(err)
	}
	s := r.newSegment(b.with)
	return s, r.step(ctx, s.stepOf(stageDecode, b.stored.Uses(stageStructures)), func(ctx context.Context, step *Step) error {
		layout, err := r.layoutNamed(step.Name)
		if err != nil {
			return b.file.Blame(err)
		}
		return b.stored.Guard(new(bool), func() error { return s.restore(ctx, step, layout, b.stored, pieces) })
	})
}

// What writing a segment anew takes at most, in bytes.
const (
	// rebuildBytes is for each unit of N. It is less than a builder allows for, so a
	// segment fits the budget that it was built with.
	rebuildBytes = 100
	// grammarOnlyBytes takes its place if the new layout has no order and no grid.
	grammarOnlyBytes = 64
	// leastRoom is what a grammar may take whatever the budget.
	leastRoom = 32 << 20
)

// fits fails unless the segment can be written anew within a memory budget. A
// segment is decoded whole, so only indexing its text again can divide it.
func (b rebuilding) fits(budget int64) error {
	perUnit := int64(rebuildBytes)
	if b.with.grammarOnly() {
		perUnit = grammarOnlyBytes
	}
	needed := capacity.ProgramBytes + perUnit*min(b.stored.GrammarSize, math.MaxUint32)
	if needed <= max(budget, capacity.ProgramBytes+leastRoom) {
		return nil
	}
	return fmt.Errorf("writing segment %d anew takes up to %s of memory, and the budget is %s; allow --memory %dMiB, "+
		"or first divide the index into smaller segments with merge --rebuild under this budget",
		b.stored.Number, humanize.IBytes(uint64(needed)), humanize.IBytes(uint64(budget)), needed>>20+1)
}

// table returns the document table of the new segment, and the numbers that its
// pieces have in the stored one.
func (b rebuilding) table() (table *indexfile.Table, pieces []int, err error) {
	table = new(indexfile.Table)
	err = b.file.Guard(func() error {
		for piece := range b.stored.Pieces {
			document := b.stored.First + piece
			if b.removed != nil && b.removed[document] {
				continue
			}
			pieces = append(pieces, piece)
			start, end, err := b.stored.Span(document)
			if err != nil {
				return err
			}
			if piece == b.stored.Ending() {
				table.Continue(end - start)
				continue
			}
			info, err := b.file.Info(document)
			if err != nil {
				return err
			}
			if rename := b.renamed[document]; rename != nil {
				rename(&info)
			}
			table.Add(end-start, &info)
		}
		return nil
	})
	return table, pieces, err
}

// restore gives s the grammar of some pieces of a stored segment, and its order if
// the layout has one. It needs the segment's Guard.
func (s *segment) restore(ctx context.Context, step *Step, layout structures.Layout, stored *indexfile.Stored, pieces []int) error {
	reader, err := layout.Open(stored.Section)
	if err != nil {
		return err
	}
	g, o, err := structures.Unpack(ctx, reader)
	if err != nil {
		return err
	}
	if err := checkStored(ctx, stored, g, o); err != nil {
		return err
	}
	roots := make([]uint32, len(pieces))
	for i, piece := range pieces {
		roots[i] = g.Roots[piece]
	}
	s.grammar, s.order, err = collate.Prune(ctx, g, o, roots)
	if errors.Is(err, collate.ErrUnsorted) {
		return wire.Corruptf("the order: %v", err)
	}
	if err != nil {
		return err
	}
	s.ordered = true
	s.measure(step)
	return nil
}

// checkStored fails unless a decoded grammar is normal and generates the text that
// the document table describes. A piece of a split document has no checksum of its
// own, and counts by its length alone.
func checkStored(ctx context.Context, stored *indexfile.Stored, g *preprocess.Grammar, o *order.Order) error {
	table, err := stored.Table()
	if err != nil {
		return err
	}
	text, err := check.NormalText(ctx, g)
	if err == nil && o != nil {
		err = check.Permutations(ctx, g, o)
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return wire.Corruptf("the grammar: %v", err)
	case len(text.Lengths) != stored.Pieces:
		return wire.Corruptf("contents: it has %d pieces, and the grammar %d roots", stored.Pieces, len(text.Lengths))
	}
	for piece, length := range text.Lengths {
		split := piece == 0 && stored.Resumes || piece == stored.Ending()
		if uint64(length) != table.Lengths.Get(piece) || !split && uint64(text.CRCs[piece]) != table.CRCs.Get(piece) {
			return wire.Corruptf("document %d does not match its length or its checksum", stored.First+piece)
		}
	}
	return nil
}

// asRecorded returns p with the layout and the grid that a segment of the index at
// path records. One that is p's own, and no built-in, is taken as p has it.
func (p *Pipeline) asRecorded(ctx context.Context, path string, stored *indexfile.Stored) (*Pipeline, error) {
	q := *p
	from := chooser{ctx, configOfStages(path, stored.Stages), registry.Builtin(), p.host}
	err := errors.Join(
		chooseRecorded(from, stageStructures, &q.Layout, func(r *registry.Registry) registry.Set[structures.Layout] { return r.Layouts }),
		chooseRecorded(from, stageGrid, &q.Grid, func(r *registry.Registry) registry.Set[structures.Grid] { return r.Grids }),
	)
	return &q, err
}

func chooseRecorded[T any](from chooser, stage string, into *Stage[T], pick func(*registry.Registry) registry.Set[T]) error {
	name := from.config.use(stage)
	_, notBuiltIn := pick(from.registry).Lookup(name)
	switch {
	case notBuiltIn == nil, from.host != nil && isPlugin(stage, name):
		return choose(from, stage, into, pick)
	case name == into.Name:
		return nil
	}
	return fmt.Errorf("a segment must be written anew with %s %q, which is neither built in nor a stage of this pipeline", stage, name)
}
