// Package pipeline builds, extends and merges index files. It runs the stages
// in order, checks what each returns, and keeps to a memory budget by writing
// the index one segment at a time.
//
// A program either fills in a [Pipeline], whose zero value has the default
// stages, or resolves a [Config], which is what pipeline.toml holds.
//
// Every run replaces its index atomically, and holds that index's lock from
// before it reads anything. It logs through hclog.FromContext(ctx), returns
// within a second once ctx is done, and changes no setting of the process.
package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/system/capacity"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// The names of stages in configurations, events and files.
const (
	stageInput      = "input"
	stageBuilder    = "builder"
	stagePreprocess = "preprocess"
	stageOrder      = "order"
	stageStructures = indexfile.LayoutStage
	stageGrid       = indexfile.GridStage
	stageDecode     = "decode"
	stageOutput     = "output"
)

// stageNames lists the stages that can be chosen, in running order.
var stageNames = []string{stageBuilder, stagePreprocess, stageOrder, stageStructures, stageGrid}

// defaultUse names the implementation of each when none is chosen. The grid's
// follows the layout.
var defaultUse = map[string]string{
	stageBuilder: "chunked-repair", stagePreprocess: "normalize", stageOrder: "grammar", stageStructures: autoLayout,
}

func defaultGrid(layout string) string {
	if layout == "compact" {
		return "wavelet"
	}
	return "scan"
}

// minMemory catches a budget that was given without its unit.
const minMemory = 1 << 20

// defaultMemory returns half of what the machine has, or its cgroup allows.
func defaultMemory() int64 { return max(capacity.Memory()/2, minMemory) }

// A Stage is the choice of an implementation of the stage interface T. The zero
// value chooses the default.
type Stage[T any] struct {
	// Name is recorded in the index, and blamed in errors. The layout and the
	// grid are looked up by it when the index is opened, built-ins first. So
	// give an Impl of your own a name with a dot, which no built-in will have.
	// Under a built-in's name it must write what that built-in reads.
	Name string
	// Options are recorded with the name.
	Options registry.Values
	// Impl does the work. If it is nil, it is the built-in that Name and
	// Options describe.
	Impl T
}

// A Pipeline is a choice of stages and resources. The same documents, stages and
// Memory give the same file, byte for byte, whatever Threads is.
type Pipeline struct {
	// The stages, in running order. A configuration calls them builder,
	// preprocess, order, structures and grid. The sorter and the grid do not run
	// if the layout is a [structures.GrammarOnly].
	Builder      Stage[builder.Builder]
	Preprocessor Stage[preprocess.Preprocessor]
	Sorter       Stage[order.Sorter]
	Layout       Stage[structures.Layout]
	Grid         Stage[structures.Grid]

	// Threads is how many goroutines the stages may compute on at once, or 0
	// for GOMAXPROCS. Above 1, the input is read beside them.
	Threads int
	// Memory is the budget in bytes for live data, or 0 for half of what the
	// machine or its cgroup allows. To hold the process to it, also call
	// [runtime/debug.SetMemoryLimit].
	Memory int64
	// Force lets a run replace an index that holds files which exist nowhere else, and lets
	// [Pipeline.Replace] take an empty file or an error page for a sample.
	Force bool
	// Dir is where the relative paths of files start, unless a source of [Files] says.
	Dir string
	// Create lets the ways to append make the index if there is none.
	Create bool
	// KeepSegments keeps the ways to append from joining the index's last segments.
	KeepSegments bool

	// Observe, if not nil, hears of every event, one at a time, from any
	// goroutine, and never after the run has returned. The run waits for it.
	Observe func(Event)

	host *plugins.Host // of a Plan
}

// complete returns a copy of p with the defaults filled in.
func (p *Pipeline) complete() (*Pipeline, error) {
	q, builtin := *p, registry.Builtin()
	if q.Memory == 0 {
		q.Memory = defaultMemory()
	}
	if q.Memory < minMemory {
		return nil, fmt.Errorf("the memory budget of %d bytes is under the minimum of %s", q.Memory, humanize.IBytes(minMemory))
	}
	if cmp.Or(q.Layout.Name, autoLayout) == autoLayout && q.Layout.Impl == nil && (q.Sorter.isGiven() || q.Grid.isGiven()) {
		q.Layout.Name = "fast"
	}
	return &q, errors.Join(
		q.Builder.complete(stageBuilder, defaultUse[stageBuilder], builtin.Builders),
		q.Preprocessor.complete(stagePreprocess, defaultUse[stagePreprocess], builtin.Preprocessors),
		q.Sorter.complete(stageOrder, defaultUse[stageOrder], builtin.Sorters),
		q.Layout.complete(stageStructures, defaultUse[stageStructures], builtin.Layouts),
		q.Grid.complete(stageGrid, defaultGrid(p.Layout.Name), builtin.Grids),
	)
}

func (s *Stage[T]) isGiven() bool { return s.Name != "" || len(s.Options) > 0 }

func (s *Stage[T]) complete(stage, fallback string, builtin registry.Set[T]) error {
	if any(s.Impl) != nil {
		if s.Name == "" {
			return fmt.Errorf("%s: the stage has an Impl and no Name to record it under", stage)
		}
		return s.checkOptions(stage)
	}
	name := cmp.Or(s.Name, fallback)
	entry, err := builtin.Lookup(name)
	if err == nil {
		*s, err = newStage(name, entry, s.Options)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", stage, err)
	}
	return nil
}

// checkOptions replaces the options with a copy of the types that a file holds.
func (s *Stage[T]) checkOptions(stage string) error {
	plain := registry.Values{}
	for name, value := range s.Options {
		switch plain[name] = settings.Plain(value); plain[name].(type) {
		case bool, int64, float64, string, []string:
		default:
			return fmt.Errorf("%s %q: option %q is a %T, which an index cannot record", stage, s.Name, name, value)
		}
	}
	s.Options = plain
	return nil
}

// newStage makes an entry's implementation, with the options to record for it.
func newStage[T any](name string, entry registry.Entry[T], given registry.Values) (Stage[T], error) {
	s := Stage[T]{Name: name, Options: registry.Values{}}
	values, err := registry.Resolve(entry.Options, given)
	if err != nil {
		return s, err
	}
	for _, option := range entry.Options {
		if recordable(name, option) {
			s.Options[option.Name] = values[option.Name]
		}
	}
	s.Impl, err = entry.New(values)
	return s, err
}

// grammarOnly reports whether the layout needs no order and no grid.
func (p *Pipeline) grammarOnly() bool {
	_, is := p.Layout.Impl.(structures.GrammarOnly)
	return is
}

// skips reports whether a stage does not run, because the layout has no use for it.
func (p *Pipeline) skips(stage string) bool {
	return p.grammarOnly() && (stage == stageOrder || stage == stageGrid)
}

// recorded returns the stages that run, as a segment records them.
func (p *Pipeline) recorded() []indexfile.Stage {
	all := []indexfile.Stage{
		{Stage: stageBuilder, Name: p.Builder.Name, Options: p.Builder.Options},
		{Stage: stagePreprocess, Name: p.Preprocessor.Name, Options: p.Preprocessor.Options},
		{Stage: stageOrder, Name: p.Sorter.Name, Options: p.Sorter.Options},
		{Stage: stageStructures, Name: p.Layout.Name, Options: p.Layout.Options},
		{Stage: stageGrid, Name: p.Grid.Name, Options: p.Grid.Options},
	}
	return slices.DeleteFunc(all, func(s indexfile.Stage) bool { return p.skips(s.Stage) })
}
