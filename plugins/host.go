// Package plugins runs stages in other processes, over gRPC.
//
// The author of a plugin implements the interface of a builder, preprocessor,
// sorter or grid, puts it in a [registry.Registry], and calls [Serve] from
// main. Package conformance tests the result. A program that uses plugins gets
// their stages from a [Host].
//
// The protocol, for plugins in other languages, is proto/v1/plugin.proto.
package plugins

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/config/plugincmd"
	"github.com/gidx-pipe/gidx/plugins/internal/process"
	"github.com/gidx-pipe/gidx/plugins/internal/remote"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A Host starts plugins when they are first needed, one process for each, and
// presents their implementations as stages. It is safe for concurrent use.
// Make one with [NewHost].
//
// A plugin that hangs, passes its time limit, floods its output or breaks the
// protocol is killed. The stages that came from a plugin that has ended fail
// from then on, and asking the Host again starts a new process.
type Host struct {
	configs map[string]Config
	log     hclog.Logger

	mu      sync.Mutex
	running map[string]instance // nil once closed
}

type instance struct {
	process *process.Process
	client  *remote.Client
}

// NewHost returns a Host that runs the plugins in configs as they say, and
// looks up any other by name. Their logs go to log, which may be nil. The
// caller must call [Host.Close].
func NewHost(configs map[string]Config, log hclog.Logger) *Host {
	if log == nil {
		log = hclog.NewNullLogger()
	}
	return &Host{configs: maps.Clone(configs), log: log, running: map[string]instance{}}
}

// Names returns the plugins that are configured or installed, sorted. It
// starts none.
func (h *Host) Names() []string {
	names := slices.AppendSeq(plugincmd.Installed(), maps.Keys(h.configs))
	slices.Sort(names)
	return slices.Compact(names)
}

// Registry returns the implementations of the named plugin, under their names
// without the plugin's. The New of an entry has the plugin validate the
// options. It, and the Admit of a builder, work for as long as ctx lasts.
func (h *Host) Registry(ctx context.Context, name string) (*registry.Registry, error) {
	if err := plugincmd.CheckName(name); err != nil {
		return nil, fmt.Errorf("plugin %w", err)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.running == nil {
		return nil, fmt.Errorf("plugin %s: its host is closed", name)
	}
	current, ok := h.running[name]
	if ok && !current.process.Running() {
		delete(h.running, name)
		if err := current.process.Stop(); err != nil {
			return nil, err
		}
		ok = false
	}
	if !ok {
		var err error
		if current, err = h.start(ctx, name); err != nil {
			return nil, err
		}
		h.running[name] = current
	}
	return current.client.Registry(ctx), nil
}

func (h *Host) start(ctx context.Context, name string) (instance, error) {
	config := h.configs[name]
	command, err := plugincmd.Config(config).Locate(name)
	if err != nil {
		return instance{}, &remote.Error{Plugin: name, Err: err}
	}
	h.log.Debug("starting plugin", "name", name, "command", command)
	p := process.New(process.Spec{
		Command: command, Dir: config.Dir, Timeout: cmp.Or(config.Timeout, defaultStartTimeout), Log: h.log.Named(name),
	})
	conn, err := p.Start(ctx)
	if err != nil {
		return instance{}, errors.Join(&remote.Error{Plugin: name, Err: err, Log: p.LastLines()}, p.Stop())
	}
	client, err := remote.Connect(ctx, name, conn, p, remote.Patience{Silence: cmp.Or(config.Timeout, defaultTimeout), Call: config.TimeLimit})
	if err != nil {
		return instance{}, errors.Join(err, p.Stop())
	}
	h.log.Debug("plugin is ready", "name", name)
	return instance{p, client}, nil
}

// Builder returns the builder that use names as "NAME/IMPL", once the plugin
// has accepted the options. An error that concerns one option wraps a
// [*registry.OptionError]. The result builds one segment of all that it reads.
func (h *Host) Builder(ctx context.Context, use string, options registry.Values) (builder.Builder, error) {
	return newStage(ctx, h, "builder", use, options, func(r *registry.Registry) registry.Set[builder.Builder] { return r.Builders })
}

// Preprocessor is like [Host.Builder] for the preprocess stage.
func (h *Host) Preprocessor(ctx context.Context, use string, options registry.Values) (preprocess.Preprocessor, error) {
	return newStage(ctx, h, "preprocess", use, options, func(r *registry.Registry) registry.Set[preprocess.Preprocessor] { return r.Preprocessors })
}

// Sorter is like [Host.Builder] for the order stage.
func (h *Host) Sorter(ctx context.Context, use string, options registry.Values) (order.Sorter, error) {
	return newStage(ctx, h, "order", use, options, func(r *registry.Registry) registry.Set[order.Sorter] { return r.Sorters })
}

// Grid is like [Host.Builder] for a grid. The name may come from an index: it
// is checked, and cannot lead to a file other than a plugin's.
func (h *Host) Grid(ctx context.Context, use string, options registry.Values) (structures.Grid, error) {
	return newStage(ctx, h, "grid", use, options, func(r *registry.Registry) registry.Set[structures.Grid] { return r.Grids })
}

func newStage[T any](ctx context.Context, h *Host, kind, use string, options registry.Values, of func(*registry.Registry) registry.Set[T]) (stage T, err error) {
	name, implementation, ok := strings.Cut(use, "/")
	if !ok {
		return stage, fmt.Errorf("%s %.80q names no plugin, as NAME/IMPL would; one that a Go program supplies works only in such a program", kind, use)
	}
	if err := cmp.Or(plugincmd.CheckName(name), plugincmd.CheckName(implementation)); err != nil {
		return stage, fmt.Errorf("%s %.80q: %w", kind, use, err)
	}
	served, err := h.Registry(ctx, name)
	if err == nil {
		stage, err = of(served).New(implementation, options)
	}
	if err == nil {
		return stage, nil
	}
	failure, ok := errors.AsType[*remote.Error](err)
	if !ok {
		failure = &remote.Error{Plugin: name, Err: err}
	}
	failure.Stage = kind + " " + implementation
	return stage, failure
}

// Explain adds the last log lines of the plugin that use names to err, which
// says what is wrong with the output of that stage. It returns err itself if
// that is nil or has the lines, or if use names no plugin that was started.
func (h *Host) Explain(use string, err error) error {
	name, _, isPlugin := strings.Cut(use, "/")
	h.mu.Lock()
	current, started := h.running[name]
	h.mu.Unlock()
	if _, explained := errors.AsType[*remote.Error](err); err == nil || explained || !isPlugin || !started || errors.Is(err, context.Canceled) {
		return err
	}
	return &remote.Error{Err: err, Log: current.process.LastLines()}
}

// Close ends every plugin and whatever it started, within a second, and
// removes their sockets. Calls in progress fail.
func (h *Host) Close() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	var group errgroup.Group
	for _, current := range h.running {
		group.Go(current.process.Stop)
	}
	h.running = nil
	return group.Wait()
}
