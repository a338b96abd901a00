package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A Plan is a configuration that has been checked, with its stages ready. Run
// it with plan.Build(ctx, path, plan.Input), and then close it.
type Plan struct {
	// Pipeline has every stage and the memory budget filled in.
	Pipeline
	// Input is the [input] table.
	Input Files
	// Output is output.path. If that is not set it is "", and the caller
	// chooses the path.
	Output string
	// Patterns is query.patterns.
	Patterns []string

	plugins map[string]plugins.Config
}

// Resolve checks all of c, and looks its stages up in reg, or in
// [registry.Builtin] if that is nil. It starts the plugins that c uses, to have
// their options checked, and reads no input. Each error begins with the place
// of the key at fault.
func (c Config) Resolve(ctx context.Context, reg *registry.Registry) (*Plan, error) {
	p, keysErr := c.applyKeys()
	if keysErr != nil {
		return nil, keysErr
	}
	if reg == nil {
		reg = registry.Builtin()
	}
	p.host = plugins.NewHost(p.plugins, hclog.FromContext(ctx))
	from := chooser{ctx, c, reg, p.host}
	err := errors.Join(
		choose(from, stageBuilder, &p.Builder, func(r *registry.Registry) registry.Set[builder.Builder] { return r.Builders }),
		choose(from, stagePreprocess, &p.Preprocessor, func(r *registry.Registry) registry.Set[preprocess.Preprocessor] { return r.Preprocessors }),
		choose(from, stageOrder, &p.Sorter, func(r *registry.Registry) registry.Set[order.Sorter] { return r.Sorters }),
		choose(from, stageStructures, &p.Layout, func(r *registry.Registry) registry.Set[structures.Layout] { return r.Layouts }),
		choose(from, stageGrid, &p.Grid, func(r *registry.Registry) registry.Set[structures.Grid] { return r.Grids }),
	)
	if err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

// Count returns how often each of the plan's Patterns occurs in the index at
// path. Its segments may use the plan's layout and grid, built-in ones, or the
// grids of plugins.
func (p *Plan) Count(ctx context.Context, path string) ([]int64, error) {
	if len(p.Patterns) == 0 {
		return nil, nil
	}
	index, err := p.openIndex(path)
	if err != nil {
		return nil, err
	}
	patterns := make([][]byte, len(p.Patterns))
	for i, pattern := range p.Patterns {
		patterns[i] = []byte(pattern)
	}
	counts, err := index.CountMany(ctx, patterns)
	return counts, errors.Join(err, index.Close())
}

// openIndex opens an index whose segments may use the pipeline's layout and grid.
func (p *Pipeline) openIndex(path string) (*query.Index, error) {
	return query.Open(path, query.WithThreads(p.Threads),
		query.WithLayouts(func(_ context.Context, name string) (structures.Layout, error) { return p.layoutNamed(name) }),
		query.WithGrids(func(ctx context.Context, name string) (structures.Grid, error) {
			switch {
			case name == p.Grid.Name:
				return p.Grid.Impl, nil
			case p.host == nil: // the pipeline did not come from Resolve
				return nil, errors.New("the plan has no such grid")
			}
			return p.host.Grid(ctx, name, nil)
		}))
}

// Close ends the plan's plugin processes.
func (p *Plan) Close() error {
	if p.host == nil {
		return nil
	}
	return p.host.Close()
}

// Plugins returns the [plugins.NAME] tables, for [plugins.NewHost]. It checks
// every key of c apart from the stages' names and options, and starts nothing.
func (c Config) Plugins() (map[string]plugins.Config, error) {
	p, err := c.applyKeys()
	if err != nil {
		return nil, err
	}
	return p.plugins, nil
}

// Input returns the [input] table, as [Config.Plugins] does its own.
func (c Config) Input() (Files, error) {
	p, err := c.applyKeys()
	if err != nil {
		return Files{}, err
	}
	return p.Input, nil
}

// applyKeys reports every mistake at once, but none below a key that is one.
func (c Config) applyKeys() (*Plan, error) {
	p := &Plan{Pipeline: Pipeline{Memory: defaultMemory()}, plugins: map[string]plugins.Config{}}
	known := keys()
	var errs []error
	var wrong []string
	for _, s := range c {
		if wrong != nil && s.Under(wrong...) {
			continue
		}
		if err := applyKey(p, known, s); err != nil {
			errs, wrong = append(errs, s.Blame(err)), s.Key
		}
	}
	if s, _ := c.find("input", "git_paths"); len(p.Input.GitPaths) > 0 && p.Input.Git == "" {
		errs = append(errs, s.Blame(errors.New("there is no repository; set input.git")))
	}
	if p.Input.Git != "" && p.Input.Dir != "" { // it is relative to its own layer, not to that of the paths
		var err error
		p.Input.Git, err = filepath.Abs(p.Input.Git)
		errs = append(errs, err)
	}
	return p, errors.Join(errs...)
}

// A chooser is what it takes to turn a stage's keys into the stage.
type chooser struct {
	ctx      context.Context
	config   Config
	registry *registry.Registry
	host     *plugins.Host
}

func choose[T any](from chooser, stage string, into *Stage[T], pick func(*registry.Registry) registry.Set[T]) error {
	use, _ := from.config.find(stage, "use")
	name := from.config.use(stage)
	entry, err := lookup(from, stage, name, pick)
	if err != nil {
		return use.Blame(err)
	}
	values, err := from.config.options(stage, name, entry.Options)
	if err == nil {
		*into, err = newStage(name, entry, values)
	}
	if err != nil {
		return from.config.blameOption(stage, name, err)
	}
	return nil
}

// isPlugin reports whether the name of a stage's implementation is PLUGIN/NAME.
func isPlugin(stage, name string) bool {
	return stage != stageStructures && strings.Contains(name, "/")
}

func lookup[T any](from chooser, stage, name string, pick func(*registry.Registry) registry.Set[T]) (registry.Entry[T], error) {
	if !isPlugin(stage, name) {
		entry, err := pick(from.registry).Lookup(name)
		if err != nil && stage != stageStructures {
			err = fmt.Errorf("%w, or PLUGIN/NAME", err)
		}
		return entry, err
	}
	plugin, implementation, _ := strings.Cut(name, "/")
	reg, err := from.host.Registry(from.ctx, plugin)
	if err != nil {
		return registry.Entry[T]{}, err
	}
	entry, err := pick(reg).Lookup(implementation)
	if err != nil {
		err = fmt.Errorf("plugin %q: %w", plugin, err)
	}
	return entry, err
}

// options returns what c gives a stage, typed as the declared options are.
func (c Config) options(stage, name string, declared []registry.Option) (registry.Values, error) {
	values := registry.Values{}
	for _, s := range c {
		if len(s.Key) == 3 && s.Under(stage, "options") {
			values[s.Key[2]] = s.Like(nil)
		}
	}
	for _, option := range declared {
		s, given := c.find(stage, "options", option.Name)
		if !given {
			continue
		}
		if s.Untrusted && !recordable(name, option) {
			return nil, &registry.OptionError{Option: option.Name, Err: errors.New("a path or command is never taken from an index")}
		}
		values[option.Name] = s.Like(option.Default)
		if path, ok := values[option.Name].(string); ok && option.Path && path != "" {
			var err error // absolute, since a plugin may run in another directory
			if values[option.Name], err = filepath.Abs(s.Path(path)); err != nil {
				return nil, &registry.OptionError{Option: option.Name, Err: err}
			}
		}
	}
	return values, nil
}

// blameOption gives an error of a stage's constructor the nearest place that is
// known: the option that it names, the only options given, or the choice.
func (c Config) blameOption(stage, name string, err error) error {
	if optionErr, ok := errors.AsType[*registry.OptionError](err); ok {
		if s, given := c.find(stage, "options", optionErr.Option); given {
			return s.Blame(fmt.Errorf("option of %q: %w", name, optionErr.Err))
		}
	}
	blamed, _ := c.find(stage, "use")
	options := c.without(func(s settings.Setting) bool { return len(s.Key) != 3 || !s.Under(stage, "options") })
	if len(options) == 1 || len(options) > 0 && blamed.Place == "" {
		blamed = settings.Setting{Key: []string{stage, "options"}, Place: options[0].Place}
	}
	return blamed.Blame(fmt.Errorf("%q: %w", name, err))
}
