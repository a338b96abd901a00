package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/plugins"
)

// A Worker builds tasks that come from elsewhere, and trusts none of them. They
// may read only under its roots, and run only what its configuration lists.
type Worker struct {
	// Limits are for all of its tasks together.
	Limits Limits

	roots    []string
	tables   []settings.Setting
	commands [][]string
}

// LimitsOf returns the keys threads and memory of a configuration, or what the
// machine allows.
func LimitsOf(ctx context.Context, config pipeline.Config) (Limits, error) {
	plan, err := config.Resolve(ctx, nil)
	if err != nil {
		return Limits{}, err
	}
	if plan.Threads == 0 {
		plan.Threads = runtime.GOMAXPROCS(0)
	}
	return Limits{plan.Threads, plan.Memory}, plan.Close()
}

// NewWorker reads a worker's configuration, if file is not empty. The limits in
// flags override the file's.
func NewWorker(ctx context.Context, file string, flags pipeline.Config, roots []string) (w *Worker, err error) {
	for _, root := range roots {
		if info, err := os.Stat(root); err != nil || !info.IsDir() {
			return nil, fmt.Errorf("--allow-root %q: there is no such directory", root)
		}
	}
	var list, limits []settings.Setting
	if file != "" {
		if list, err = settings.Load(file); err != nil {
			return nil, err
		}
	}
	w = &Worker{roots: roots}
	for _, s := range list {
		switch {
		case s.Under("plugins"):
			w.tables = append(w.tables, s)
		case s.Under("threads"), s.Under("memory"):
			limits = append(limits, s)
		case s.Key.String() == "worker":
			err = wantTable(s, "its key is commands")
		case s.Key.String() == "worker.commands":
			w.commands, err = commandsOf(s)
		default:
			err = errors.New("unknown key; a worker takes threads, memory, plugins and worker.commands")
		}
		if err != nil {
			return nil, s.Blame(err)
		}
	}
	w.Limits, err = LimitsOf(ctx, pipeline.Config(slices.Concat(w.tables, limits)).Merge(flags))
	return w, err
}

func commandsOf(s settings.Setting) (commands [][]string, err error) {
	lists, ok := s.Value.([]any)
	for _, s.Value = range lists {
		command, err := settings.As[[]string](s)
		ok = ok && err == nil && len(command) > 0
		commands = append(commands, command)
	}
	if !ok {
		return nil, errors.New(`want a list of argument lists, such as [["program", "argument"]]`)
	}
	return commands, nil
}

// Plugins returns those that the worker's configuration lists.
func (w *Worker) Plugins() (map[string]plugins.Config, error) {
	return pipeline.Config(w.tables).Plugins()
}

// Build writes a task's part at path, within limits. It returns a cause for
// each file that the task's KeepGoing let it pass over.
func (w *Worker) Build(ctx context.Context, t *Task, limits Limits, path string) (unread []string, _ error) {
	if t.Version != taskVersion {
		return nil, fmt.Errorf("the task has version %d, and this worker knows %d; run the same release of gidx-pipe everywhere", t.Version, taskVersion)
	}
	if len(w.roots) == 0 {
		return nil, errors.New("the worker allows no directory; give it one with --allow-root")
	}
	if err := limits.admit(t); err != nil {
		return nil, err
	}
	for _, s := range t.Stages {
		if err := w.permitKey(s); err != nil {
			return nil, s.Blame(err)
		}
	}
	return t.build(ctx, environment{threads: limits.Threads, tables: w.tables, worker: w}, path)
}

// permitKey refuses a setting that is no stage or option, and a plugin that the
// worker does not list. It is called before any plugin is started.
func (w *Worker) permitKey(s settings.Setting) error {
	isStage := slices.ContainsFunc(choices(new(pipeline.Plan)), func(c choice) bool { return s.Under(c.stage) })
	// A value without a type is refused: permitOptions could take it for a path,
	// and its stage for a command.
	_, untyped := s.Value.(settings.Text)
	switch use, _ := s.Value.(string); {
	case isStage && !untyped && len(s.Key) == 3 && s.Key[1] == "options":
		return nil
	case !isStage || len(s.Key) != 2 || s.Key[1] != "use" || use == "":
		return errors.New("a task may only choose stages and give them options")
	default:
		name, _, external := strings.Cut(use, "/")
		if external && !slices.ContainsFunc(w.tables, func(s settings.Setting) bool { return s.Under("plugins", name) }) {
			return fmt.Errorf("the worker does not allow the plugin %q; its configuration (-c) needs a table [plugins.NAME] for it", name)
		}
		return nil
	}
}

// permitOptions refuses commands that the worker does not list, and files outside
// its roots. It is called after the stages are resolved, since only they know
// which options name such things, and before they run.
func (w *Worker) permitOptions(external []settings.Setting) error {
	for _, s := range external {
		command, path, err := commandOrPath(s)
		switch {
		case err != nil:
		case path != "":
			err = w.permitPath(path)
		case !slices.ContainsFunc(w.commands, func(listed []string) bool { return slices.Equal(listed, command) }):
			err = fmt.Errorf("the worker does not allow the command %q; its configuration (-c) needs it in worker.commands", command)
		}
		if err != nil {
			return s.Blame(err)
		}
	}
	return nil
}

func (w *Worker) permitPath(path string) error {
	files := filesAt(path)
	if len(files) == 0 {
		files = []string{path} // so that the error is the same, whatever exists outside
	}
	for _, file := range files {
		if err := input.Confine(w.roots, file); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}
