package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A segment carries the values that pass from one stage to the next.
type segment struct {
	*run
	// Pipeline has the segment's stages, which hide those of the run.
	*Pipeline
	number int
	text   segmentText // nil if the grammar is a stored one

	raw     *builder.Grammar
	grammar *preprocess.Grammar
	height  int64
	order   *order.Order
	ordered bool // the order is known to ascend
	layout  []structures.Section
	grid    []byte
}

func (r *run) newSegment(stages *Pipeline) *segment {
	r.built++
	return &segment{run: r, Pipeline: stages, number: r.built - 1}
}

// segment takes a text through every stage, and writes the result.
func (r *run) segment(ctx context.Context, text segmentText) error {
	s := r.newSegment(r.Pipeline)
	s.text = text
	if err := s.step(ctx, s.stepOf(stageBuilder, r.Builder.Name), s.build); err != nil {
		return err
	}
	if err := s.step(ctx, s.stepOf(stagePreprocess, r.Preprocessor.Name), s.preprocess); err != nil {
		return err
	}
	table, _ := text.documents()
	before := r.report.Documents
	err := s.finish(ctx, &indexfile.Segment{Table: table, Full: text.isFull()}, func(p *Pipeline) []indexfile.Stage { return append(p.recorded(), r.inputStage...) })
	r.report.Added += r.report.Documents - before
	return err
}

// finish takes a normal grammar through the remaining stages, and writes the
// result. It sorts only if the layout needs an order, and the segment has none yet.
// Recorded says what the segment records of the stages.
func (s *segment) finish(ctx context.Context, finished *indexfile.Segment, recorded func(*Pipeline) []indexfile.Stage) error {
	if s.choosesLayout() {
		s.Pipeline, finished.Chosen = s.withLayoutFor(s.grammar, finished.Table), true
	}
	sections, err := s.sections(ctx)
	if err != nil {
		return err
	}
	finished.Stages, finished.Sections = recorded(s.Pipeline), sections
	finished.Symbols, finished.GrammarSize, finished.Height = int64(len(s.grammar.Ends)), int64(len(s.grammar.RHS)), s.height
	s.grammar, s.order = nil, nil
	if err := s.out.Add(ctx, finished); err != nil {
		return err
	}
	s.count(s.out.Last())
	return nil
}

// sections runs the stages that follow the preprocessor.
func (s *segment) sections(ctx context.Context) ([]structures.Section, error) {
	if s.grammarOnly() {
		s.order = nil
		err := s.step(ctx, s.stepOf(stageStructures, s.Layout.Name), func(ctx context.Context, step *Step) error {
			return s.encodeLayout(ctx, step, func() {})
		})
		if err != nil {
			return nil, err
		}
		return s.layout, nil
	}
	if s.order == nil {
		s.ordered = false
		if err := s.step(ctx, s.stepOf(stageOrder, s.Sorter.Name), s.sort); err != nil {
			return nil, err
		}
	}
	if err := s.encode(ctx); err != nil {
		return nil, err
	}
	return append(slices.Clip(s.layout), structures.Section{Name: indexfile.GridSection, Data: s.grid}), nil
}

// stepOf describes the segment's run of a stage.
func (s *segment) stepOf(stage, name string) Step {
	return Step{Stage: stage, Name: name, Segment: s.number}
}

func (s *segment) build(ctx context.Context, step *Step) (err error) {
	if s.raw, err = s.text.build(ctx, s.Builder.Impl); err != nil {
		return err
	}
	step.Symbols, step.GrammarSize = int64(len(s.raw.Ends))+1, int64(len(s.raw.RHS)+len(s.raw.Start))
	step.Bytes = 4 * (step.GrammarSize + int64(len(s.raw.Ends)))
	return nil
}

func (s *segment) preprocess(ctx context.Context, step *Step) (err error) {
	table, text := s.text.documents()
	raw := s.raw
	s.raw = nil // so that it can be collected as soon as the stage is done with it
	if s.grammar, err = s.Preprocessor.Impl.Preprocess(ctx, raw, slices.Clone(text.Lengths)); err != nil {
		return err
	}
	if err := check.Normal(ctx, s.grammar, text); err != nil {
		return wrongText(err, table)
	}
	s.measure(step)
	return nil
}

// measure gives a step the figures of the normal grammar.
func (s *segment) measure(step *Step) {
	g := s.grammar
	s.height = int64(g.Height())
	step.Symbols, step.GrammarSize, step.Height = int64(len(g.Ends)), int64(len(g.RHS)), s.height
	step.Bytes = 4 * int64(len(g.RHS)+len(g.Ends)+len(g.Roots))
}

func (s *segment) sort(ctx context.Context, step *Step) (err error) {
	if s.order, err = s.Sorter.Impl.Sort(ctx, s.grammar); err != nil {
		return err
	}
	if err := check.Permutations(ctx, s.grammar, s.order); err != nil {
		return wrongOutput(err)
	}
	step.Bytes = 4 * int64(len(s.order.Rows)+len(s.order.Columns))
	return nil
}

// encode checks that the order ascends, and builds the layout and the grid, side
// by side. A wrong order may upset the other two, so their errors count
// only once the order has passed.
func (s *segment) encode(ctx context.Context) error {
	env := stages.EnvOf(ctx)
	group, ctx := errgroup.WithContext(ctx)
	threads := env.Threads
	group.SetLimit(threads)
	// Only the check of the order gets fewer threads. The layout or the grid ends last,
	// and would then leave some idle.
	env.Threads = max(threads/3, 1)
	checkCtx := stages.WithEnv(ctx, env)

	passed := make(chan struct{})
	group.Go(func() error {
		err := s.guard(ctx, s.stepOf(stageOrder, s.Sorter.Name), func() error {
			if s.ordered {
				return nil
			}
			return wrongOutput(check.Ascending(checkCtx, s.grammar, s.order))
		})
		if err == nil {
			close(passed)
		}
		return err
	})
	start := func(stage, name string, work func(context.Context, *Step) error) {
		group.Go(func() error {
			err := ctx.Err()
			if err == nil {
				err = s.step(ctx, s.stepOf(stage, name), work)
			}
			if err != nil {
				select {
				case <-passed:
				case <-ctx.Done():
				}
			}
			return err
		})
	}
	encoded := make(chan struct{})
	start(stageStructures, s.Layout.Name, func(ctx context.Context, step *Step) error {
		return s.encodeLayout(ctx, step, func() { close(encoded) })
	})
	// Without a thread of its own, the grid waits until the layout is being checked. That
	// takes only one thread, and by then the encoder has given up its memory.
	if threads < 3 {
		select {
		case <-encoded:
		case <-ctx.Done():
		}
	}
	start(stageGrid, s.Grid.Name, s.encodeGrid)
	return group.Wait()
}

// readerOf returns what will open a stage's sections in a query. Under a
// built-in's name that is the built-in, whatever wrote them.
func readerOf[T any](stage Stage[T], builtin registry.Set[T]) T {
	if reader, err := builtin.New(stage.Name, nil); err == nil {
		return reader
	}
	return stage.Impl
}

// encodeLayout calls encoded once it has the sections, before it checks them.
func (s *segment) encodeLayout(ctx context.Context, step *Step, encoded func()) (err error) {
	if s.layout, err = s.Layout.Impl.Encode(ctx, s.grammar, s.order); err != nil {
		return err
	}
	encoded()
	for _, section := range s.layout {
		step.Bytes += int64(len(section.Data))
	}
	return wrongOutput(checkLayout(ctx, readerOf(s.Layout, registry.Builtin().Layouts), s.layout, s.grammar, s.order))
}

func (s *segment) encodeGrid(ctx context.Context, step *Step) (err error) {
	points := structures.PointsOf(s.grammar, s.order)
	if s.grid, err = s.Grid.Impl.Build(ctx, points); err != nil {
		return err
	}
	step.Bytes = int64(len(s.grid))
	opened, err := readerOf(s.Grid, registry.Builtin().Grids).Open(ctx, s.grid)
	if err != nil {
		return fmt.Errorf("it cannot open what it built: %w", err)
	}
	err = wrongOutput(check.Grid(ctx, opened, points))
	if closer, ok := opened.(io.Closer); ok {
		err = errors.Join(err, closer.Close())
	}
	return err
}
